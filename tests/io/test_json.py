"""JSON of any usual shape: records, nested jobs, pairs and matrices."""

import json
from datetime import datetime, timedelta

import pandas as pd
import pytest

import osched
from osched._io.advice import Caution
from osched._io.options import ReadOptions
from tests.io.support import read_source
from tests.support import refused, rows

PAIRS = [[[0, 4], [1, 3], [2, 2]], [[2, 5], [0, 2], [1, 6]]]
ROUTES, TIMES = [[0, 1, 2], [2, 0, 1]], [[4, 3, 2], [5, 2, 6]]
JOB_SHOP = [list(map(tuple, job)) for job in PAIRS]
STEPS = [[{"machine": machine, "duration": time} for machine, time in job] for job in PAIRS]
RECORDS = [{"job": name, **step} for name, job in zip("AB", STEPS, strict=True) for step in job]
NESTED = [{"name": name, "steps": job} for name, job in zip("AB", STEPS, strict=True)]
NAMED = [[[f"M{machine}", time] for machine, time in job] for job in PAIRS]
BY_JOB = [[3, 6, 2], [5, 1, 4], [2, 4, 4], [6, 2, 1]]
BY_MACHINE = [list(column) for column in zip(*BY_JOB, strict=True)]
CHOICES = [[{"M0": 5, "M2": 4}, {"M1": 7}], [{"M2": 6}]]


@pytest.fixture
def read(tmp_path):
    def read(document, **options):
        text = document if isinstance(document, str) else json.dumps(document)
        (tmp_path / "shop.json").write_text(text)
        return read_source(tmp_path / "shop.json", ReadOptions(**options))

    return read


def each_step(change):
    return [[change(step) for step in job] for job in CHOICES]


def test_two_matrices_and_nested_routes_give_their_makespans(read):
    assert read({"order": ROUTES, "times": TIMES}).model.solve().objective == 13
    a = [{"machine": "saw", "duration": 4}, {"machine": "mill", "duration": 3}]
    b = [{"machine": "mill", "duration": 5}, {"machine": "saw", "duration": 2}]
    model, _, notes = read({"routes": [{"name": "A", "steps": a}, {"name": "B", "steps": b}]})
    assert (model.solve().objective, [job.name for job in model.jobs], notes) == (8, ["A", "B"], ())


@pytest.mark.parametrize(
    "document",
    [
        *(PAIRS, NAMED, STEPS, NESTED, RECORDS),
        {"jobs_data": PAIRS},
        {"n_jobs": 2, "n_machines": 3, "jobs": [[pair[::-1] for pair in job] for job in PAIRS]},
        {"A": NAMED[0], "B": NAMED[1]},
        {"name": "small", "jobs": {"A": {"operations": STEPS[0]}, "B": {"operations": STEPS[1]}}},
        {"jobs": [{"id": 1, "route": dict(NAMED[0])}, {"id": 2, "route": dict(NAMED[1])}]},
        {"jobs": [{"tasks": [dict([pair]) for pair in job]} for job in NAMED]},
        {"jobs": [{"tasks": dict(zip("cab", job, strict=True))} for job in STEPS]},
        {
            "jobs": [
                [{**s, "id": k, "predecessors": [k - 1][:k]} for k, s in enumerate(j)]
                for j in STEPS
            ]
        },
        [{"job": k, "sequence": ROUTES[k], "times": TIMES[k]} for k in (0, 1)],
        {"machines": ["a saw", "b mill", "c drill"], "jobs": NESTED},
        {"machines": [{"id": k, "name": f"M{k}", "capacity": 1} for k in range(3)], "jobs": NESTED},
        {"problem": {"jobs": NESTED}, "version": 2},
        {"whatever": NESTED},
        {"data": {"plant": {"jobs": NESTED}}},
        [{"nom": name, "stages": job} for name, job in zip("AB", STEPS, strict=True)],
        [{"steps": {machine: {"time": time} for machine, time in job}} for job in NAMED],
        {"gear": STEPS[0], "label": STEPS[1]},
        [[{**step, "index": k} for k, step in enumerate(job)][::-1] for job in STEPS],
        [{"route": list(dict(job)), "times": dict(sorted(job))} for job in NAMED],
        {"routes": [list(dict(job)) for job in NAMED], "times": [dict(sorted(j)) for j in NAMED]},
        {"operations": RECORDS},
        {"operations": RECORDS, "jobs": [{"id": "B"}, {"id": "A"}]},
        {"jobs": 2, "machines": 3, "data": RECORDS},
        {"duration_matrix": TIMES, "machines_matrix": ROUTES, "metadata": {"optimum": 13}},
        {"processingTimes": TIMES, "machine_sequence": [[1, 2, 3], [3, 1, 2]], "n": 2, "m": 3},
        {"p": TIMES, "mu": ROUTES},
        {"machines": [[*row, -1] for row in ROUTES], "times": [[*row, 0] for row in TIMES]},
        [[{"machine": {"id": machine}, "time": time} for machine, time in job] for job in PAIRS],
        {"seq": ROUTES, "p_times": TIMES},
        [[{"stepMachine": {"machineName": m}, "time": t} for m, t in job] for job in NAMED],
        {"times": dict(zip("AB", TIMES, strict=True)), "routes": {"B": ROUTES[1], "A": ROUTES[0]}},
        [[0, 4, 1, 3, 2, 2], [2, 5, 0, 2, 1, 6]],
        [list(RECORDS[0]), *(list(record.values()) for record in RECORDS)],
        {key: [record[key] for record in RECORDS] for key in RECORDS[0]},
        "".join(json.dumps(record) + "\n" for record in RECORDS),
        "".join(json.dumps(job) + "\n" for job in NESTED),
    ],
    ids=lambda document: str(document)[:40],
)
def test_each_shape_gives_the_job_shop_without_a_warning(read, document):
    model, _, notes = read(document)
    assert (rows(model), notes) == (JOB_SHOP, ())
    assert all(job.ordered for job in model.jobs)


@pytest.mark.parametrize(
    "jobs",
    [
        CHOICES,
        each_step(lambda step: [[time, int(machine[1])] for machine, time in step.items()]),
        each_step(lambda step: [{"machine": m, "time": t} for m, t in step.items()]),
        each_step(lambda step: {"options": [{"machine": m, "time": t} for m, t in step.items()]}),
        each_step(lambda step: {"machines": [{"id": m, "duration": t} for m, t in step.items()]}),
        each_step(lambda step: {"name": "cut", "processing_times": step}),
        each_step(lambda step: {"eligible_machines": list(step), "durations": step}),
        each_step(lambda step: {"machines": list(step), "durations": list(step.values())}),
        [{"job": j, "step": k, "times": step} for j in (0, 1) for k, step in enumerate(CHOICES[j])],
        [{"job": j, "alternatives": list(s.items())} for j in (0, 1) for s in CHOICES[j]],
    ],
    ids=lambda jobs: str(jobs)[:40],
)
def test_each_shape_gives_the_choices(read, jobs):
    model = read({"jobs": jobs}).model
    found = [[{m.index: t for m, t in k.durations.items()} for k in j.tasks] for j in model.jobs]
    assert found == [[{0: 5, 2: 4}, {1: 7}], [{2: 6}]]


def test_the_pairs_of_or_tools_examples_are_told_apart(read):
    jobs = [[[0, 3], [1, 2], [2, 2]], [[0, 2], [2, 1], [1, 4]], [[1, 4], [2, 3]]]
    assert read(jobs).model.solve().objective == 11
    reading = read([[[[3, 0], [1, 1]], [[2, 0], [4, 1]]], [[[2, 0], [3, 1]]]])
    assert "pairs of time and machine" in reading.summary
    assert reading.model.solve().objective == 4


@pytest.mark.parametrize(
    "document",
    [
        BY_JOB,
        {"jobs": 4, "machines": 3, "instance": BY_JOB},
        {"num_jobs": 4, "processing_times": BY_MACHINE},
        {"times": {f"M{k}": row for k, row in enumerate(BY_MACHINE)}},
        {"jobs": [{"id": k, "processing_times": row} for k, row in enumerate(BY_JOB)]},
        {f"J{k}": dict(zip(("M1", "M2", "M3"), row, strict=True)) for k, row in enumerate(BY_JOB)},
    ],
    ids=lambda document: str(document)[:40],
)
def test_one_matrix_needs_its_kind(read, document):
    with refused("openshop", "--kind"):
        read(document)
    for kind in ("flowshop", "openshop"):
        model = read(document, kind=kind).model
        assert rows(model) == [list(enumerate(row)) for row in BY_JOB]
        assert model.jobs[0].ordered == (kind == "flowshop")


def test_the_document_may_state_its_kind_and_its_unit(read):
    document = {
        "type": "Open Shop",
        "time_unit": "min",
        "start": "2027-03-15 08:00",
        "jobs": NESTED,
    }
    model = read(document).model
    assert not model.jobs[0].ordered
    assert rows(model)[0][0] == (0, timedelta(minutes=4))
    with refused("type is 'Open Shop', so the kind cannot be 'jobshop'"):
        read(document, kind="jobshop")


@pytest.mark.parametrize(
    "document",
    [
        {"jobs": [{**job, "due": due} for job, due in zip(NESTED, (5, 20), strict=True)]},
        {"jobs": [{**job, "dates": {"due": k}} for job, k in zip(NESTED, (5, 20), strict=True)]},
        {"jobs": NESTED, "due_dates": {"B": 20, "A": 5}},
        {"machines": ROUTES, "times": TIMES, "due_dates": [5, 20]},
        {"operations": RECORDS, "jobs": [{"id": "B", "due": 20}, {"id": "A", "due": 5}]},
    ],
    ids=range(5),
)
def test_facts_about_jobs_bind_wherever_they_stand(read, document):
    model = read(document).model
    model.minimize("total_tardiness")
    assert model.solve().objective == 4


@pytest.mark.parametrize(
    ("further", "makespan"),
    [
        (
            {"setups": [{"from": "a", "to": "b", "time": 5}, {"from": "b", "to": "a", "time": 7}]},
            10,
        ),
        ({"setup_times": {"a": {"b": 5}, "b": {"a": 7}}}, 10),
        ({"setups": {"saw": {"a": {"b": 5}, "b": {"a": 7}}}}, 10),
        ({"downtime": [{"machine": "saw", "start": 1, "end": 6}]}, 11),
        ({"maintenance": {"saw": [[1, 6]]}}, 11),
        (
            {"machines": [{"id": "saw", "name": "Big saw", "downtime": [{"start": 1, "end": 6}]}]},
            11,
        ),
    ],
    ids=range(6),
)
def test_setups_and_downtime_bind(read, further, makespan):
    jobs = [
        {"family": f, "steps": [{"machine": "saw", "time": t}]} for f, t in [("a", 2), ("b", 3)]
    ]
    assert read({"jobs": jobs, **further}).model.solve().objective == makespan


def test_lists_of_times_alone_are_one_machine(read):
    model = read({"n": 3, "processing_times": [2, 3, 4], "due_dates": [9, 3, 6]}).model
    model.minimize("total_tardiness")
    assert model.solve().objective == 1


def test_lists_may_have_the_letters_of_the_literature(read):
    model = read({"p": [2, 3], "r": [0, 4], "d": [9, 5], "w": [1, 3]}).model
    model.minimize("total_tardiness")
    assert model.solve().objective == 6


@pytest.mark.parametrize(
    "document",
    [
        {"machines": 2, "times": [3, 4, 5]},
        {"processors": 2, "jobs": [{"id": time, "duration": time} for time in (3, 4, 5)]},
        {"machines": ["saw", "mill"], "jobs": [{"duration": time} for time in (3, 4, 5)]},
    ],
    ids=range(3),
)
def test_jobs_that_name_no_machine_may_run_on_any(read, document):
    model, _, notes = read(document)
    assert model.solve().objective == 7
    assert "each job may run on any of the 2" in notes[0]


def test_times_may_be_listed_by_machine(read):
    document = {"order": ROUTES, "times_by_machine": [[4, 3, 2], [2, 6, 5]]}
    assert rows(read(document, columns={"duration": "times_by_machine"}).model) == JOB_SHOP


def test_naming_a_key_leaves_the_lists_of_jobs_and_machines_alone(read):
    jobs = [{"ref": k, "steps": [{"on": m, "time": t} for m, t in NAMED[k]]} for k in (0, 1)]
    document = {"machines": [{"machine_id": f"M{k}"} for k in range(3)], "jobs": jobs}
    model, _, notes = read(document, columns={"job": "ref", "machine": "on"})
    assert (rows(model), notes) == (JOB_SHOP, ())


@pytest.mark.parametrize(
    ("more", "is_caution"),
    [
        ({"type": "no-wait job shop"}, True),
        ({"objective": "total tardiness"}, True),
        ({"crew": 1}, True),
        ({"metadata": {"setup_time": 5, "author": "X"}}, True),
        ({"objective": "Makespan", "status": "open", "upper_bound": 13}, False),
    ],
    ids=range(5),
)
def test_an_unused_key_that_may_matter_gets_a_warning(read, more, is_caution):
    (note,) = read({"jobs": NESTED, **more}).notes
    assert "keys not used" in note
    assert isinstance(note, Caution) == is_caution


def test_the_options_for_tables_work(read, tmp_path):
    jobs = [{"ref": "A", "ablauf": [{"wo": "saw", "lang": 2}, {"wo": "mill", "lang": 3}]}]
    (tmp_path / "stops.csv").write_text("wo,start,end\nsaw,0,1\n")
    columns = {"job": "ref", "machine": "wo", "duration": "lang"}
    model = read(jobs, columns=columns, downtime=tmp_path / "stops.csv").model
    assert (model.jobs[0].name, model.solve().objective) == ("A", 6)
    matrices = read({"x": ROUTES, "y": TIMES}, columns={"machine": "x", "duration": "y"})
    assert rows(matrices.model) == JOB_SHOP


def test_one_of_several_shops_is_chosen(read):
    small, large = {"name": "small", "jobs": NESTED[:1]}, {"name": "large", "jobs": NESTED}
    for document in (
        [small, large],
        {"small": small, "large": large},
        {"instances": [small, large]},
    ):
        assert rows(read(document, instance="large").model) == JOB_SHOP
        with refused("holds 2 instances (small, large)"):
            read(document)


def test_alternatives_add_to_the_machine_of_a_step(read):
    step = {"machine": "saw", "duration": 2, "alternatives": [{"machine": "mill", "duration": 3}]}
    assert sorted(read([[step]]).model.tasks[0].durations.values()) == [2, 3]


def test_the_only_job_may_be_the_only_key(read):
    for steps in (STEPS[0], PAIRS[0]):
        model = read({"gear": steps}).model
        assert (model.jobs[0].name, rows(model)) == ("gear", JOB_SHOP[:1])


@pytest.mark.parametrize("name", ["order", "id"])
def test_orders_are_joined_to_their_routings(read, name):
    orders = [{name: "A", "product": "gear", "qty": 5}, {name: "B", "product": "gear", "qty": 1}]
    step = {"machine": "saw", "time": 2, "setup": 3}
    for routings in (
        [{"product": "gear", **step}],
        [{"product": "gear", "steps": [step]}],
        {"gear": [step]},
    ):
        model = read({"orders": orders, "routings": routings}, time_per="piece").model
        assert rows(model) == [[(0, 13)], [(0, 5)]]


def test_lists_of_machines_and_times_are_routes_unless_the_kind_is_flexible(read):
    jobs = [{"order": k, "machines": ROUTES[k], "times": TIMES[k]} for k in (0, 1)]
    model, _, notes = read(jobs)
    assert rows(model) == JOB_SHOP
    assert "each list of machines is taken for a route" in notes[0]
    assert read(jobs, kind="jobshop").notes == ()
    assert [len(task.durations) for task in read(jobs, kind="flexible").model.tasks] == [3, 3]


def test_machines_in_many_orders_are_routes(read):
    jobs = [{"machines": order, "times": TIMES[0]} for order in (*ROUTES, [1, 0, 2])]
    model, _, notes = read(jobs)
    assert (len(model.tasks), notes) == (9, ())


def test_two_matrices_with_a_column_per_job_get_a_warning(read):
    (note,) = read({"machines": [[0, 1, 0], [1, 0, 1]], "times": TIMES}).notes
    assert "only the columns name each machine once" in note


def test_steps_of_one_name_in_a_row_may_be_choices(read):
    jobs = [[{"name": "cut", "machine": machine, "time": 2} for machine in ("saw", "laser")]]
    with refused("the job has 'cut' twice in a row"):
        read(jobs)
    for kind, makespan in [("flexible", 2), ("jobshop", 4)]:
        assert read(jobs, kind=kind).model.solve().objective == makespan


def test_jobs_of_one_product_stay_apart(read):
    assert rows(read([{"product": "gear", "operations": job} for job in STEPS]).model) == JOB_SHOP


def test_what_is_not_used_is_reported(read):
    notes = read({"jobs": [{**job, "customer": "X"} for job in NESTED], "horizon": 50}).notes
    assert "keys not used: 'horizon'" in notes[0]
    assert "'customer'" in notes[1]


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table"])
def test_a_frame_reads_the_same_from_its_json(read, orient):
    frame = pd.DataFrame(RECORDS).assign(due=datetime(2027, 3, 16))
    frame["duration"] = pd.to_timedelta(frame["duration"], "h")
    model = read(frame.to_json(orient=orient, date_format="iso"), start="2027-03-15").model
    expected = osched.read(frame, start="2027-03-15")
    assert (rows(model), model._data.job_dues) == (rows(expected), expected._data.job_dues)


def changed(**more):
    return {"jobs": [NESTED[0], {"name": "B", "steps": [STEPS[1][0], {**STEPS[1][1], **more}]}]}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (changed(duration=-2), "jobs[1].steps[1]"),
        (changed(duration=None), "jobs[1].steps[1]"),
        (changed(duration=True), "jobs[1].steps[1]"),
        (changed(machine=[0, None]), "jobs[1].steps[1].machine: [0, None] must be"),
        (changed(predecessors=["A"]), "jobs[1].steps[1]: 'predecessors' is left over"),
        (changed(after="A"), "'after' is left over"),
        (changed(min_lag=4), "'min_lag'"),
        ([{**NESTED[0], "setup": 5}], "'setup' may be for each of the job's steps or for one"),
        ([{"steps": {"a": STEPS[0][0], "b": {"duration": 2}}}], "steps.b"),
        (changed(release=4), "differ in 'release', which osched reads only for a whole job"),
        ({"jobs": [NESTED[0], NESTED[0]]}, "each job needs a name of its own"),
        ({"jobs": [NESTED[0], {"name": "B"}]}, "jobs[1]: {'name': 'B'} is a job without steps"),
        ({"jobs": [[{**s, "task": 9 - k} for k, s in enumerate(STEPS[0])]]}, "not listed in the"),
        ([*RECORDS, STEPS[0][0]], "[6]: {'duration': 4, 'machine': 0} has no 'job'"),
        ({"jobs": NESTED, "num_jobs": 3}, "num_jobs is 3, but the file has 2 jobs"),
        ({"jobs": NESTED, "num_machines": 2}, "num_machines is 2, but the jobs use 3"),
        ({"jobs": NAMED, "machines": ["M0", "M1"]}, "the machine 'M2' is not in machines"),
        ({"jobs": NAMED, "machines": {"M0": 2, "M1": 1, "M2": 1}}, "machines.M0: 2 is not 1"),
        (
            {"jobs": NESTED, "precedences": [["A", "B"]], "no_wait": True},
            "'precedences', 'no_wait'",
        ),
        ({"jobs": NESTED, "setup_time": 5}, "'setup_time' is left over and may change the work"),
        ({"jobs": NESTED, "setups": [[0, 1], [1, 0]]}, "setups[0]: [0, 1] must be a record"),
        ({"jobs": NESTED, "due_dates": [5]}, "must have a value for each of the 2 jobs"),
        ({"machines": ROUTES, "times": TIMES[:1]}, "must have a row for each job"),
        ({"machines": ROUTES, "times": [[4, 3, 2], [5, 2]]}, "but times[1] has 2 times"),
        ({"machines": ROUTES, "lengths": TIMES}, "lengths may hold the times"),
        ({"machines": 2, "jobs": [[{"time": 3}, {"time": 4}]]}, "does not say which can run"),
        ({"machines": 2, "jobs": [{"time": 3, "on": "saw"}]}, "does not say which can run"),
        ({"machines": 10**9, "times": [3, 4]}, "limit"),
        ({"machines_per_stage": [1, 2, 1], "times": BY_JOB}, "'machines_per_stage' is left over"),
        ([{**NESTED[0], "ordered": False}], "'ordered' is left over"),
        ({"M1": [["J1", 3], ["J2", 4]], "M2": [["J1", 5]]}, "M1 seems to list the operations of"),
        ({"saw": RECORDS[2:4], "mill": RECORDS[:2]}, "saw seems to list the operations of"),
        ([{"operations": ROUTES[k], "times": TIMES[k]} for k in (0, 1)], "may hold the machines"),
        ({"jobs": ["A", "C"], "operations": RECORDS}, "must name each of the 2 jobs once"),
        ({"jobs": NESTED, "due_dates": {"C": 5}}, "there is no job 'C'"),
        ({"operations": RECORDS, "jobs": [{"id": "A"}]}, "its job is not in jobs"),
        ({"jobs": [{**NESTED[0], "due_date": 4}], "due_dates": [5]}, "differs from the"),
        ({"machines": [[0, -1]], "times": [[4, 3]]}, "is no machine, but times[0][1] has a time"),
        ([[{"options": {"saw": 0, "mill": 3}}]], "may mean no time or no choice"),
        ([[{"machines": ["saw"], "times": {"mill": 3}}]], "names other machines than those"),
        (changed(optional=True), "'optional' is left over"),
        ([[[1, 2], [2, 1]], [[2, 2], [1, 1]]], "either value of the pairs may be the machine"),
        ([[[101, 1], [102, 2]], [[102, 1], [101, 2]]], "either value of the pairs"),
        ({"times": [[[1, 5], [2, 7]]]}, "times[0][0]: [1, 5] may be a time for each machine"),
        ([[[0, 1, 5], [1, 0, 4]]], "[0][0]: [0, 1, 5] is no pair"),
        ([[0, 0, 4], [0, 1, 3], [1, 1, 5]], "the jobs' numbers in its first column"),
        ([{**record, "due": 1805155200000} for record in RECORDS], "date_format='iso'"),
        ({"title": "nothing", "size": 3}, "this JSON is no shop"),
        (json.dumps(RECORDS[0]) + "\n" + json.dumps(RECORDS[1])[:-4], "line 2: broken JSON"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_what_is_damaged_or_would_be_lost_is_refused_with_its_place(read, document, message):
    with refused("shop.json", message):
        read(document)


def test_two_jobs_whose_names_a_table_would_merge_are_refused(read):
    jobs = [{"name": name, "steps": job} for name, job in zip(("7", "7.0"), STEPS, strict=True)]
    with refused("each job needs a name of its own"):
        read(jobs)
