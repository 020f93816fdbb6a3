"""A day in a workshop, saved as a chart: `python gantt_chart.py day.html`, or .png, .svg, .pdf."""

import sys
from datetime import datetime, timedelta

import osched

MORNING = datetime(2027, 3, 22, 7)
HOUR = timedelta(hours=1)
# Material, hours on each machine in order, and the hours after which it is due.
ORDERS = {
    "gear": ("steel", {"saw": 1, "lathe": 1.5, "mill": 2, "grinder": 1}, 8),
    "shaft": ("steel", {"lathe": 2, "drill": 1, "grinder": 1.5}, 5),
    "bush": ("brass", {"saw": 0.75, "drill": 1.25, "lathe": 1.25, "grinder": 0.75}, 9),
    "flange": ("brass", {"mill": 1.5, "saw": 1.25, "drill": 1.5, "lathe": 1.5}, 9),
    "hub": ("steel", {"drill": 1, "mill": 1.25, "saw": 1.5, "grinder": 1.25}, 7),
    "valve": ("brass", {"grinder": 1.25, "saw": 1.5, "drill": 1.25, "mill": 1.5}, 9),
}

model = osched.Model(start=MORNING)
cleaning = {("steel", "brass"): HOUR / 2, ("brass", "steel"): HOUR / 4}
machines = {
    name: model.add_machine(name, setups=cleaning if name in ("lathe", "mill") else None)
    for name in ("saw", "lathe", "mill", "drill", "grinder")
}
machines["saw"].add_downtime(MORNING + 6.5 * HOUR, MORNING + 8 * HOUR)
for name, (material, route, due) in ORDERS.items():
    job = model.add_job(name, due=MORNING + due * HOUR)
    for machine, hours in route.items():
        job.add_task(machines[machine], hours * HOUR, family=material)
model.minimize(["makespan", "total_tardiness"])

chart = model.solve(threads=1).gantt(title="Monday in the workshop")
print(chart)
if __name__ == "__main__":
    for path in sys.argv[1:]:
        chart.save(path)
