"""One random shop in many layouts of tables, plain text and JSON, with what each must give."""

import json
from typing import NamedTuple

LANGUAGES = {
    "english": ("Job", "Step", "Machine", "Duration", "Due", "Setup time", "Quantity"),
    "german": ("Auftrag", "Schritt", "Maschine", "Dauer", "Liefertermin", "Rüstzeit", "Menge"),
    "french": ("OF", "Étape", "Poste de charge", "Durée", "Échéance", "Réglage", "Quantité"),
    "spanish": (
        "Pedido",
        "Paso",
        "Máquina",
        "Duración",
        "Fecha de entrega",
        "Preparación",
        "Cantidad",
    ),
}


class Meant(NamedTuple):
    """A shop without its names."""

    # For each job, its operations from machine to duration.
    jobs: list
    ordered: bool = True
    dues: dict = {}  # noqa: RUF012


class Layout(NamedTuple):
    # By title, each with its header first.
    sheets: dict
    meant: Meant
    options: dict = {}  # noqa: RUF012
    has_header: bool = True
    # How many columns, from the first, say the same on all the rows of a job.
    job_columns: int = 0


def meant_by(model):
    """A model in the terms of `Meant`."""
    jobs = [[{m.index: t for m, t in k.durations.items()} for k in job.tasks] for job in model.jobs]
    return Meant(jobs, all(job.ordered for job in model.jobs), model._data.job_dues)


class Shop:
    """Each operation takes its setup, and a time for each piece of its job."""

    def __init__(self, random):
        self.random, self.m = random, random.randint(3, 4)
        self.n = n = self.m + random.randint(1, 7)
        self.routes = [random.sample(range(self.m), self.m) for _ in range(n)]
        self.quantities = [random.randint(2, 9) for _ in range(n)]
        self.setups = self._matrix(lambda: random.randint(0, 9))
        self.pieces = self._matrix(lambda: random.choice([*range(3, 20), 2.5]))
        self.times = [
            [_plain(setup + quantity * piece) for setup, piece in zip(*rows, strict=True)]
            for quantity, *rows in zip(self.quantities, self.setups, self.pieces, strict=True)
        ]
        self.dues = {job: random.randint(50, 900) for job in range(n)}
        self.jobs = [
            [{machine: time} for machine, time in zip(*rows, strict=True)]
            for rows in zip(self.routes, self.times, strict=True)
        ]
        self.line = [[{machine: time} for machine, time in enumerate(row)] for row in self.times]
        self.choices = [[self._with_choice(step) for step in job] for job in self.jobs]

    def _matrix(self, draw):
        return [[draw() for _ in range(self.m)] for _ in range(self.n)]

    def _with_choice(self, step):
        other = {self.random.randrange(self.m): self.random.randint(5, 99)}
        return dict(sorted({**other, **step}.items()))

    def operations(self, jobs):
        """The job, the step, the machine and the time of each choice."""
        for job, steps in enumerate(jobs):
            for step, choices in enumerate(steps):
                for machine, time in choices.items():
                    yield job, step, machine, time


def _plain(time):
    return int(time) if time % 1 == 0 else time


def _job(job):
    return f"J{job + 1}"


def _machine(machine):
    return f"M{machine + 1}"


def _named(choices):
    return {_machine(machine): time for machine, time in choices.items()}


def table_layouts(shop):
    """By name."""
    return {**_by_operation(shop), **_by_job(shop), **_matrices(shop)}


def _by_operation(shop):
    layouts, due, flexible = {}, Meant(shop.jobs, dues=shop.dues), Meant(shop.choices)
    for language, (job, step, machine, duration, date, setup, quantity) in LANGUAGES.items():
        rows = [
            [_job(j), shop.dues[j], 10 * k + 10, _machine(m), time]
            for j, k, m, time in shop.operations(shop.jobs)
        ]
        table = [[job, date, step, machine, duration], *rows]
        layouts[language] = Layout({"Plan": table}, due, job_columns=2)
        rows = [
            [_job(j), shop.quantities[j], k + 1, _machine(m), shop.setups[j][k], shop.pieces[j][k]]
            for j, k, m, _ in shop.operations(shop.jobs)
        ]
        table = [[job, quantity, step, machine, setup, duration], *rows]
        layouts[f"{language} pieces"] = Layout(
            {"Plan": table}, Meant(shop.jobs), {"time_per": "piece"}, job_columns=2
        )
    header, *rows = layouts["english"].sheets["Plan"]
    shuffled = [header, *shop.random.sample(rows, len(rows))]
    layouts["shuffled"] = Layout({"Plan": [row[::-1] for row in shuffled]}, due)
    dues = [["Job", "Due"], *([_job(job), time] for job, time in shop.dues.items())]
    steps = [[row[0], *row[3:]] for row in (header, *rows)]
    layouts["two sheets"] = Layout({"Operations": steps, "Jobs": dues}, due)

    choices = [[_job(j), k + 1, _machine(m), t] for j, k, m, t in shop.operations(shop.choices)]
    header = ["job", "step", "machine", "duration"]
    layouts["choices as rows"] = Layout({"Plan": [header, *choices]}, flexible, job_columns=1)
    names = ["cut", "bend", "weld", "paint"]
    named = [[job, names[step - 1], *rest] for job, step, *rest in choices]
    table = [["job", "operation", "machine", "duration"], *named]
    layouts["choices by name"] = Layout({"Plan": table}, flexible, {"kind": "flexible"})
    steps = [(_job(j), k + 1, c) for j, job in enumerate(shop.choices) for k, c in enumerate(job)]
    rows = [[j, k, "|".join(_named(c)), "|".join(map(str, c.values()))] for j, k, c in steps]
    layouts["choices in a cell"] = Layout({"Plan": [header, *rows]}, flexible)
    rows = [[j, k, *map(c.get, range(shop.m))] for j, k, c in steps]
    table = [["job", "step", *map(_machine, range(shop.m))], *rows]
    layouts["choices as columns"] = Layout({"Plan": table}, flexible, {"kind": "flexible"})
    return layouts


def _by_job(shop):
    meant, steps = Meant(shop.jobs), range(1, shop.m + 1)
    visits = [[(_machine(m), t) for step in job for m, t in step.items()] for job in shop.jobs]

    def rows(header, cells):
        return [["job", *header], *([_job(job), *cells(own)] for job, own in enumerate(visits))]

    pairs = [f"{noun} {step}" for step in steps for noun in ("machine", "time")]
    two = {
        title: rows([f"O{step}" for step in steps], lambda own, k=k: [pair[k] for pair in own])
        for k, title in enumerate(["machines", "times"])
    }
    routes = rows(["route"], lambda own: [" -> ".join(f"{m}[{time}]" for m, time in own)])
    return {
        "numbered columns": Layout({"Plan": rows(pairs, lambda own: sum(own, ()))}, meant),
        "routes": Layout({"Plan": routes}, meant),
        "two matrices": Layout(two, meant),
    }


def _matrices(shop):
    kind = shop.random.choice(["flowshop", "openshop"])
    meant, options = Meant(shop.line, kind == "flowshop"), {"kind": kind}
    machines = list(map(_machine, range(shop.m)))
    named = [["job", *machines], *([_job(job), *row] for job, row in enumerate(shop.times))]
    turned = [list(column) for column in zip(["machine", *machines], *named[1:], strict=True)]
    return {
        "matrix": Layout({"Plan": named}, meant, options),
        "matrix by machine": Layout({"Plan": turned}, meant, options),
        "matrix without jobs": Layout({"Plan": [machines, *shop.times]}, meant, options),
        "bare matrix": Layout({"Plan": shop.times}, meant, options, has_header=False),
    }


def _lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def plain_files(shop):
    """The text, the options and the shop that is meant."""
    n, m, times = shop.n, shop.m, _lines(shop.times)
    sizes = [
        "",
        f"{n} {m}\n",
        f"{m} {n}\n",
        f"{n}\n{m}\n",
        f"{m}\n{n}\n",
        f"machines {m} jobs {n}\n",
    ]
    for head in sizes:
        for first in (0, 1):
            pairs = [[f"{k + first} {t}" for s in job for k, t in s.items()] for job in shop.jobs]
            yield head + _lines(pairs), {}, Meant(shop.jobs)
            routes = _lines([machine + first for machine in route] for route in shop.routes)
            yield head + times + routes, {"kind": "jobshop"}, Meant(shop.jobs)
            yield head + routes + times, {"kind": "jobshop"}, Meant(shop.jobs)
            counted = [
                [
                    len(job),
                    *(
                        _lines([[len(s), *(f"{k + first} {t}" for k, t in s.items())]]).strip()
                        for s in job
                    ),
                ]
                for job in shop.choices
            ]
            yield head + _lines(counted), {"kind": "flexible"}, Meant(shop.choices)
    # Each has a row per job, but for the last two.
    matrices = [sizes[k] + times for k in (0, 1, 3, 5)]
    matrices += [sizes[k] + _lines(zip(*shop.times, strict=True)) for k in (1, 5)]
    for text in matrices:
        for kind in ("flowshop", "openshop"):
            yield text, {"kind": kind}, Meant(shop.line, kind == "flowshop")


def json_files(shop):
    """The same for JSON that is no table."""
    meant, flexible, dues = Meant(shop.jobs), Meant(shop.choices), list(shop.dues.values())
    pairs = [[pair for step in job for pair in step.items()] for job in shop.jobs]
    documents = [
        (pairs, {}, meant),
        (
            {"jobs": [[[(t, m) for m, t in s.items()] for s in j] for j in shop.choices]},
            {},
            flexible,
        ),
        ({_job(j): list(map(_named, job)) for j, job in enumerate(shop.choices)}, {}, flexible),
        (
            {"order": shop.routes, "times": shop.times, "due_dates": dues},
            {},
            meant._replace(dues=shop.dues),
        ),
        ({"n_jobs": shop.n, "durations": shop.times}, {"kind": "flowshop"}, Meant(shop.line)),
    ]
    for job, _, machine, duration, due, setup, quantity in LANGUAGES.values():
        nested = [
            {
                job: _job(j),
                due: dues[j],
                quantity: shop.quantities[j],
                "steps": [
                    {machine: _machine(m), setup: shop.setups[j][k], duration: shop.pieces[j][k]}
                    for k, m in enumerate(route)
                ],
            }
            for j, route in enumerate(shop.routes)
        ]
        documents.append(({"jobs": nested}, {"time_per": "piece"}, meant._replace(dues=shop.dues)))
    for document, options, own in documents:
        yield json.dumps(document, indent=shop.random.choice([None, 2])), options, own
