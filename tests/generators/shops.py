"""Plain shops of several shapes, and their times at several magnitudes."""

import random

from tests.oracles.shop import Job, Shop, Task


def tight_durations(rng, size, load=1000):
    """A square in which all rows and columns have the same sum, which makes open shops hard."""
    times = [
        [load // size + ((j + m) % size < load % size) for m in range(size)] for j in range(size)
    ]
    for _ in range(2 * size * size):
        (a, b), (c, d) = rng.sample(range(size), 2), rng.sample(range(size), 2)
        moved = rng.randrange(min(times[a][c], times[b][d]))
        for job, machine, sign in ((a, c, -1), (b, d, -1), (a, d, 1), (b, c, 1)):
            times[job][machine] += sign * moved
    return times


def shop_of(rows, *, ordered):
    """From a row of machines and durations for each job."""
    rows = [list(row) for row in rows]
    tasks = [Task(job, *task) for job, row in enumerate(rows) for task in row]
    return Shop(1 + max(task.machine for task in tasks), [Job(ordered) for _ in rows], tasks)


def job_shop(rng, jobs, machines, stages=1):
    """Every job finishes the machines of one stage before the next; more stages are harder."""

    def route():
        order = rng.sample(range(machines), machines)
        return sorted(order, key=lambda machine: machine * stages // machines)

    rows = [[(machine, rng.randint(1, 99)) for machine in route()] for _ in range(jobs)]
    return shop_of(rows, ordered=True)


def hard_open_shop(rng):
    size = rng.choices([4, 5, 6], [30, 62, 8])[0]
    times = tight_durations(rng, size, rng.choice([100, 1000, 1000]))
    return _roughened(shop_of(map(enumerate, times), ordered=False), rng)


def hard_job_shop(rng):
    jobs, machines = (rng.choices([6, 7, 8], [6, 3, 1])[0] for _ in range(2))
    return _roughened(job_shop(rng, jobs, machines, rng.choice([1, 2, 2])), rng)


def lopsided_shop(rng):
    """Many small machines, or one of up to 40 tasks, so that resources differ widely in size."""
    if rng.random() < 0.5:
        machines = rng.randint(8, 70)
        routes = [
            rng.sample(range(machines), rng.randint(machines // 2, machines)) for _ in range(3)
        ]
    else:
        jobs, machines = rng.randint(3, 5), rng.randint(3, 6)
        weights = [rng.randint(1, 2 * machines)] + [1] * (machines - 1)
        routes = [rng.choices(range(machines), weights, k=rng.randint(3, 12)) for _ in range(jobs)]
    # The busier a machine, the shorter its tasks, or its load alone would settle the makespan.
    visits = [sum(route.count(machine) for route in routes) for machine in range(machines)]
    rows = [[(m, 1 + rng.randrange(300 // visits[m])) for m in route] for route in routes]
    return _roughened(shop_of(rows, ordered=True), rng)


def _roughened(shop, rng):
    """Half stay as they are. The rest get tasks of no length, uneven machines, lags or windows."""
    longest = max(task.duration for task in shop.tasks)
    if rng.random() < 0.5:
        return shop
    for task in rng.sample(shop.tasks, rng.randint(0, 3)):
        task.duration = 0
    for task in rng.sample(shop.tasks, rng.randint(0, 2)):
        task.machine = rng.randrange(shop.machines)
    if rng.random() < 0.3:
        rng.choice(shop.jobs).ordered ^= True
    if rng.random() < 0.3:
        add_precedences(shop, rng, longest)
    if rng.random() < 0.2:
        add_windows(shop, rng, shop.load())
        for owner in (*shop.jobs, *shop.tasks):
            owner.deadline = owner.deadline and owner.deadline + shop.load() * 2 // 3
    return shop


def retime(shop, rng):
    """Leaves the times small, makes them huge, or puts a measure of the shop beside a power of 2.

    Those powers are where narrow integers would overflow. It returns a name for what it did.
    """
    if not shop.load() or rng.random() < 0.5:
        return "small"
    power = rng.choice([14, 14, 15, 15, 16, 16, 29])
    edge, measure = 2**power + rng.randint(-2, 2), rng.choice(["work", "load", "deadline", "late"])
    if power == 29:
        deadlines = [owner.deadline or 0 for owner in (*shop.jobs, *shop.tasks)]
        _stretch(shop, rng, edge / max(shop.horizon(), *deadlines))
        return "huge"
    if measure == "late":
        _delay(shop, max(edge - int(shop.load() * rng.uniform(0, 1.5)), 0))
    elif measure == "deadline":
        _stretch(shop, rng, edge / shop.load() / rng.uniform(1, 1.6))
        for job in shop.jobs:
            job.deadline = min(edge, job.deadline or edge)
    else:
        _stretch(shop, rng, edge / sum(task.duration for task in _measured(shop, measure)))
        tasks = _measured(shop, measure)
        longest = max(tasks, key=lambda task: task.duration)
        longest.duration += edge - sum(task.duration for task in tasks)
    return f"near 2^{power}"


def _measured(shop, measure):
    groups = [[shop.tasks[index] for index in group] for group in shop.resources()]
    busiest = max(groups, key=lambda group: sum(task.duration for task in group))
    return shop.tasks if measure == "work" else busiest


def _stretch(shop, rng, factor):
    """Rounds at random, or osched would divide the factor out again."""

    def stretched(time):
        return time and int(time * factor) + rng.randint(0, 1)

    for owner in (*shop.jobs, *shop.tasks):
        owner.release, owner.deadline = stretched(owner.release), stretched(owner.deadline)
    for task in shop.tasks:
        task.duration = stretched(task.duration)
    shop.precedences = [
        (before, after, int(low * factor), high and int(high * factor))
        for before, after, low, high in shop.precedences
    ]


def _delay(shop, delay):
    for job in shop.jobs:
        job.release += delay
    for owner in (*shop.jobs, *shop.tasks):
        owner.deadline = None if owner.deadline is None else owner.deadline + delay


def random_shop(seed, most=5):
    """Up to `most` jobs and machines. Each feature is mostly off, so plain shops are common."""
    rng = random.Random(seed)
    job_count, machines = rng.randint(1, most), rng.randint(1, most)
    share_ordered, share_zero = rng.choice([0, 0, 0.5, 1]), rng.choice([0, 0, 0.25])
    shortest, longest = rng.choice([(1, 2), (1, 9), (1, 99), (20, 30)])
    revisits = rng.random() < 0.3
    shop = Shop(machines, [Job(rng.random() < share_ordered) for _ in range(job_count)], [])
    for job in range(job_count):
        route = rng.sample(range(machines), machines)
        for machine in rng.choices(route, k=rng.randint(0, most)) if revisits else route:
            duration = 0 if rng.random() < share_zero else rng.randint(shortest, longest)
            shop.tasks.append(Task(job, machine, duration))
    rng.shuffle(shop.tasks)
    if rng.random() < 0.4:
        add_windows(shop, rng, longest * max(job_count, machines))
    if shop.tasks and rng.random() < 0.5:
        add_precedences(shop, rng, longest)
    return shop


def add_windows(shop, rng, span):
    for owner in (*shop.jobs, *shop.tasks):
        if rng.random() < 0.2:
            owner.release = rng.randint(0, span // 2)
        if rng.random() < 0.15:
            owner.deadline = rng.randint(span // 3, span * 3 // 2)


def add_precedences(shop, rng, longest):
    may_cycle = rng.random() < 0.3
    for _ in range(rng.randint(1, 5)):
        pair = rng.choices(range(len(shop.tasks)), k=2)
        if may_cycle or pair[0] != pair[1]:
            min_lag = rng.choice([0, rng.randint(-2 * longest, longest)])
            max_lag = rng.choice([None, None, min_lag, min_lag + rng.randint(0, 2 * longest)])
            shop.precedences.append((*(pair if may_cycle else sorted(pair)), min_lag, max_lag))
