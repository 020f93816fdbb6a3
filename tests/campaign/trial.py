"""One seed: a model, several solves, and the verdict of an independent reference."""

import random
from collections import Counter
from math import inf

import osched
from tests.campaign.methods import fast_method, other_method
from tests.generators.models import build_shop, build_workshop, runs_of
from tests.generators.shops import hard_job_shop, hard_open_shop, lopsided_shop, random_shop, retime
from tests.generators.workshops import job_shop_with, random_workshop
from tests.oracles.job_shop_cp_sat import job_shop_optimum
from tests.oracles.shop import checked_makespan
from tests.oracles.shop_solvers import brute_force_optimum, cp_sat_run
from tests.oracles.workshop import Workshop
from tests.oracles.workshop_check import checked_values
from tests.oracles.workshop_cp_sat import optima

# Limits on work, in about microseconds: one for a proof, and one that cuts slow methods.
PROOF_WORK = 3_000_000
OTHER_WORK = 3000
MOST_FOR_BRUTE_FORCE = 9
# Branching on orders keeps CP-SAT's time from growing with the magnitude of the durations.
CP_SAT_PARAMETERS = {
    "use_dynamic_precedence_in_disjunctive": True,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}
CP_SAT_SECONDS = 5
# The solves are then held only to each other and to the checker.
UNDECIDED = "none: CP-SAT timed out"
UNPROVED = "default rules, out of work"
THREADS = (1, 1, 1, 1, 2, 2, 3, 8)


def _featured_job_shop(rng):
    feature = rng.choice(["setups", "no_wait", "tardiness"])
    return job_shop_with(feature, rng.randint(4, 5), rng.randint(4, 5), rng.random())


# Each kind's share of the seeds, and its generator.
KINDS = {
    "tiny shop": (45, lambda rng: random_shop(rng.random(), 3)),
    "small shop": (22, lambda rng: random_shop(rng.random(), 5)),
    "lopsided shop": (3, lopsided_shop),
    "hard open shop": (11, hard_open_shop),
    "hard job shop": (8, hard_job_shop),
    "workshop": (10, lambda rng: random_workshop(rng.random())),
    "job shop with a feature": (1, _featured_job_shop),
}


def trial(seed):
    """Counts of what was tried, by topic and name. A wrong answer raises an AssertionError."""
    rng = random.Random(seed)
    (kind,) = rng.choices(list(KINDS), [share for share, _ in KINDS.values()])
    shop, counts = KINDS[kind][1](rng), Counter([("models", kind)])
    is_workshop = isinstance(shop, Workshop)
    counts["times", "small" if is_workshop else retime(shop, rng)] += 1
    model = build_workshop(shop) if is_workshop else build_shop(shop)

    solves = [(*fast_method(rng), PROOF_WORK) for _ in range(2)]
    solves.append((*other_method(rng, is_workshop=is_workshop), OTHER_WORK))
    results = {}
    for name, method, work in solves:
        options = {"method": method, "threads": rng.choice(THREADS), "seed": rng.randrange(2**32)}
        try:
            result = model.solve(work_limit=work, **options)
        except osched.OschedError:
            if name != "mixed settings":
                raise
            counts["solves by method", "mixed settings, refused"] += 1
            continue
        results[f"{kind}, {options}"] = result, work
        counts.update(_descriptions(name, options["threads"], result))

    found = [_checked(shop, model, *each) for each in results.items()]
    reference, best = _optimum(shop, kind, min(filter(None, found), default=None))
    counts["models by reference", reference] += 1
    if reference == UNDECIDED:
        print(f"seed {seed}, {kind}: CP-SAT timed out", flush=True)
    for case, (result, work) in results.items():
        # A few models hide a subset sum, on which a search may honestly run out of work.
        is_cut = result.stats.stop_reason == "work_limit"
        judge(result, best, case, must_prove=work == PROOF_WORK and not is_cut)
        if work == PROOF_WORK and is_cut:
            counts["solves by status", UNPROVED] += 1
            print(f"seed {seed}, {kind}: no proof within the limit", flush=True)
    if not is_workshop and rng.random() < 0.1:
        level, rules = rng.randint(1, 3), rng.choice(["R1", "R2", "R3", "auto"])
        bound = osched.lower_bound(model, level if len(shop.tasks) < 17 else 1, rules)
        assert bound <= (best or [inf])[0], f"{kind}: lower_bound {level} {rules} gives {bound}"
        counts["other calls", "lower_bound"] += 1
    return counts


def _descriptions(name, threads, result):
    yield "solves by method", name
    yield "solves by threads", str(threads)
    yield "solves by status", result.status.value
    counters = result.stats.counters
    for counter, least in [("failures", 100), ("failures", 1000), ("learnt_clauses", 20)]:
        if counters[counter] >= least:
            yield "solves with search", f"{least} {counter.replace('_', ' ')} or more"
    for counter in ("restarts", "nogoods"):
        if counters[counter]:
            yield "solves with search", counter


def _checked(shop, model, case, run):
    """The values of a result's schedule, if it has one, by a checker that is not osched's."""
    result, _ = run
    if result.schedule is None:
        return None
    if isinstance(shop, Workshop):
        values = checked_values(shop, runs_of(model, result))
    else:
        values = (checked_makespan(shop, result.starts.tolist()),)
    assert result.objectives == values, f"{case}: {result.objectives} for a schedule of {values}"
    return values


def _optimum(shop, kind, found):
    """The reference's name, and the optimum. A checked schedule leaves it only to refute less."""
    if kind == "workshop":
        try:
            return "CP-SAT", optima(shop, seconds=CP_SAT_SECONDS)
        except TimeoutError:
            return UNDECIDED, found
    if isinstance(shop, Workshop):
        optimum = job_shop_optimum(shop, CP_SAT_SECONDS)
        return (UNDECIDED, found) if optimum is None else ("CP-SAT", (optimum,))
    if found == (shop.load(),):
        return "the load of a resource", found
    below = found and found[0]
    if len(shop.tasks) <= MOST_FOR_BRUTE_FORCE:
        better = brute_force_optimum(shop, below=below)
        return "brute force", found if better is None else (better,)
    # Each way of branching has rare shops on which it does not finish.
    for parameters, seconds in ((CP_SAT_PARAMETERS, CP_SAT_SECONDS / 5), ({}, CP_SAT_SECONDS)):
        status, better = cp_sat_run(shop, below=below, max_time_in_seconds=seconds, **parameters)
        if better is not None or status == "infeasible":
            return "CP-SAT", found if better is None else (better,)
    return UNDECIDED, found


def judge(result, best, case, *, must_prove):
    """Holds a result to the optimum of each objective, or to None if there is no schedule."""
    claim = f"{case}: {result.status} {result.objectives} over {result.lower_bounds}, not {best}"
    if must_prove or result.status in ("optimal", "infeasible"):
        assert result.status == ("infeasible" if best is None else "optimal"), claim
        assert best is None or result.objectives == result.lower_bounds == best, claim
    if best is None:
        assert result.schedule is None, claim
        return
    assert result.lower_bound <= best[0], claim
    assert result.schedule is None or result.objectives >= best, claim
    assert all(step.lower_bound <= best[0] for step in result.stats.history if not step.stage), (
        claim
    )
