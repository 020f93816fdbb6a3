"""The race, on the smallest shops: where it finds them, what it reports and what it refuses."""

import zipfile

import pytest

from benches import cactus, race, solvers
from benches.shop import Answer, Job, Shift, Shop
from benches.solvers.osched import solve


def runs_of(folder, *arguments):
    race.main([*arguments, "--csv", str(folder)])
    return cactus.read_runs(folder / "instances.csv")


def test_a_fresh_race_saves_runs_on_which_both_solvers_agree(tmp_path, capsys):
    runs = runs_of(tmp_path, "open-3x3-0", "open-3x3-1", "job-3x3-0", "two_stage-3x3-1")
    (tmp_path / "printed.txt").write_text(capsys.readouterr().out)
    assert runs == cactus.read_runs(tmp_path / "printed.txt")
    assert [run["status"] for run in runs] == ["optimal"] * 8
    assert [run["objective"] for run in runs[::2]] == [run["objective"] for run in runs[1::2]]


def test_both_solvers_agree_on_each_feature(tmp_path):
    names = "tai_4x4_1", "setups-4x3-1", "no_wait-4x3-1", "tardiness-4x3-1", "workshop-1x9-0"
    assert [run["status"] for run in runs_of(tmp_path, *names)] == ["optimal"] * 10


def test_both_solvers_keep_shifts_and_setups_on_a_choice_of_machines(tmp_path, monkeypatch):
    # The second job takes 1 on machine 0, but the setup there puts it into the next shift, at 10.
    jobs = [Job([{0: 3}], 0, due=3, weight=20), Job([{0: 1, 1: 6}], 1, due=0)]
    shop = Shop(2, jobs, setups={0: {(0, 1): 2}, 1: {}}, shift=Shift(length=5, day=10, days=3))
    monkeypatch.setattr(race, "shop_named", lambda _: shop)
    runs = runs_of(tmp_path, "shop")
    assert [(run["status"], run["objective"]) for run in runs] == [("optimal", "11")] * 2


def test_cp_optimizer_agrees_on_plain_shops(tmp_path):
    pytest.importorskip("docplex", reason="CP Optimizer needs: pip install cplex docplex")
    runs = runs_of(tmp_path, "tai_4x4_1", "job-4x4-0", "--solvers", "osched", "cpo")
    assert [run["status"] for run in runs] == ["optimal"] * 4


def test_files_are_found_by_name_in_the_layout_of_the_public_repository(tmp_path, monkeypatch):
    for name, text in {
        "openshop/instances/Authors/gp02-01.txt": "2 2\n3 2\n1 4\n",
        "flexible-jobshop/instances/fajsp/Authors/mk99.txt": "2 1 2\n0 1 0\n1 0 3\n1 1 4\n",
        "flexible-jobshop/instances/fjsp/Authors/mk99.txt": "1 2 1.5\n2 2 1 3 2 5 1 2 4\n",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    with zipfile.ZipFile(tmp_path / "long-2-3-1.zip", "w") as archive:
        archive.writestr("long-2-3-1", "2 2\r\n0 3 1 2 -1 -1\r\n1 6 -1 -1\r\n")
    monkeypatch.setenv("OSCHED_DATA", str(tmp_path))
    runs = runs_of(tmp_path, "gp02-01", "mk99", "dct-long-2-3-1")
    assert [run["objective"] for run in runs] == ["6", "6", "7", "7", "8", "8"]


def claims_a_worse_optimum(*arguments):
    _, objective, _, schedule = solve(*arguments)
    later = [(machine, start + 1) for machine, start in schedule]
    return Answer("optimal", objective + 1, objective + 1, later)


def starts_everything_at_once(*arguments):
    answer = solve(*arguments)
    return answer._replace(schedule=[(machine, 0) for machine, _ in answer.schedule])


def fails(*_):
    raise MemoryError


@pytest.mark.parametrize(
    ("peer", "fault"),
    [
        (claims_a_worse_optimum, "a schedule of 193 and a lower bound of 194"),
        (starts_everything_at_once, "job 0 starts a task too early"),
        (fails, "MemoryError"),
    ],
)
def test_a_faulty_run_fails_the_race_and_is_no_proof(peer, fault, monkeypatch, capsys):
    monkeypatch.setattr(solvers, "solver_named", {"osched": solve, "cpsat": peer}.get)
    with pytest.raises(SystemExit, match="1 of the runs had a fault"):
        race.main(["tai_4x4_1"])
    printed = capsys.readouterr().out
    assert fault in printed
    assert "| instances | cpsat | 0 of 1 | 60.000 |" in printed


def test_the_tables_give_the_ratios_of_times_and_of_bounds(capsys):
    common = {"instance": "a", "seed": 1, "megabytes": 3, "fault": None}
    ours = {"solver": "osched", "status": "optimal", "objective": 50, "lower_bound": 50}
    theirs = {"solver": "cpsat", "status": "feasible", "objective": 55, "lower_bound": 40}
    runs = [{**common, **ours, "seconds": 0.04}, {**common, **theirs, "seconds": 1.7}]
    race.report({"suite": runs}, 1.99, {"a": (50, 50)})
    assert [line for line in capsys.readouterr().out.splitlines() if "| suite" in line] == [
        "| suite | osched | 1 of 1 | 0.040 | 0.040 | 0.040 | 1.0 | 1.0 | 3 |",
        "| suite | cpsat | 0 of 1 | 1.990 | 1.990 | 1.990 | 40.0 | 49.8 | 3 |",
        "| suite | osched | 1 of 1 | 1.0000 | 1.0000 | a, 0.0% |",
        "| suite | cpsat | 1 of 1 | 1.1000 | 0.8000 | a, 10.0% |",
    ]


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ("job-quick", "ft10.txt needs OSCHED_DATA"),
        ("open-3x4-0", "is square"),
        ("ta99", "ta99"),
        ("ta01 --seeds 0", "must be positive"),
    ],
)
def test_what_cannot_be_raced_is_refused_before_any_run(arguments, phrase, monkeypatch, capsys):
    monkeypatch.delenv("OSCHED_DATA", raising=False)
    with pytest.raises(SystemExit):
        race.main(arguments.split())
    printed = capsys.readouterr()
    assert (printed.out, phrase in printed.err) == ("", True)
