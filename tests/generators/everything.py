"""Models that between them use every feature. The stored samples were saved from `MODELS`."""

from datetime import datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import osched

BERLIN = ZoneInfo("Europe/Berlin")
HOUR = timedelta(hours=1)


def in_numbers():
    model = osched.Model()
    lathe = model.add_machine(
        "lathe",
        downtime=[(4, 6.5)],
        setups={("steel", 7): Decimal("0.25"), (7, "steel"): 1, ("7", "steel"): 2},
        initial_setups={"steel": 0.1},
    )
    mill = model.add_machine(shifts=osched.Shifts([(0, 8), (20, 26)], every=24))
    ana, bo = model.add_machine("Añá"), model.add_machine("=Bo")
    gear = model.add_job("gear", release=0.5, due=9, deadline=90, weight=1.5, no_wait=True)
    loose = model.add_job(ordered=False)
    turn = gear.add_task(lathe, Fraction(7, 3), name="turn", family="steel", operator=[bo, ana])
    bore = loose.add_task(lathe, 3, family=7, resumable=True, release=1, deadline=80)
    cut = gear.add_task({mill: 3, lathe: 6}, data={"order": [17, None]})
    loose.add_task(mill, 0).pin(start=1)
    turn.pin(operator=ana)
    cut.pin(machine=mill)
    model.add_precedence(turn, bore, min_lag=-1, max_lag=40, kind="start_to_start")
    x, y = model.add_variable([1, 3, 5], "x", data="odd"), model.add_variable(range(4))
    model.add_relation(x, "<=", y, offset=-1)
    model.add_all_different([y, x])
    model.freeze([], before=0.2)
    model.minimize([{"total_tardiness": 2, "makespan": 0.5}, "tardy_jobs"])
    return model


def in_dates():
    """It starts in the second half past two of the night on which the clocks go back."""
    start = datetime(2027, 10, 31, 2, 30, fold=1, tzinfo=BERLIN)
    model = osched.Model(start=start, permutation=True)
    nights = osched.Shifts([(time(22), time(6))], days=[5, 6])
    days = osched.Shifts([(time(8), time(12)), (time(13), time(16, 30))])
    monday = datetime(2027, 11, 1, 9, tzinfo=BERLIN)
    oven = model.add_machine("oven", shifts=[nights, days], downtime=[(monday, monday + HOUR)])
    press = model.add_machine("press", shifts=osched.Shifts([(0, 20 * HOUR)], every=24 * HOUR))
    for name, hours in [("door", 3), ("roof", 2.5)]:
        job = model.add_job(name, due=datetime(2027, 10, 31, 9, tzinfo=BERLIN))
        job.add_task(oven, hours * HOUR, resumable=True)
        job.add_task(press, HOUR / 2)
    model.minimize({"makespan": 1, "tardy_jobs": 2 * HOUR})
    return model


def with_transport():
    model = in_numbers()
    model.add_transport(*model.machines[:2], Fraction(3, 2))
    return model


MODELS = {"numbers": in_numbers, "dates": in_dates}
SAMPLES = {**MODELS, "transport": with_transport}
