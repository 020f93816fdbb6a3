"""An object of each class that users can pickle, and what can be seen of it."""

from datetime import time

import osched
from tests.generators.everything import in_dates, in_numbers


def public_objects():
    """By name. The same in every release, but for the course of the searches."""
    model, steps = in_dates(), []
    result = model.solve(threads=1, on_schedule=steps.append)
    chart = result.gantt("job", title="Week 12")
    chart.to_html()
    plain, numbers = osched.read("tai_4x4_1"), in_numbers()
    node = plain.propagate(makespan=200)
    assert len(node.est) == 16
    late = osched.read("tai_4x4_1")
    late.add_deadline(180)
    solved = sorted(osched.solve_many([plain, "lost"], progress=False), key=lambda s: s.key)
    return {
        "model": model,
        "result": result,
        "schedule": result.schedule,
        "progress": steps[-1],
        "stats": result.stats,
        "status": result.status,
        "placement": result[model.tasks[0]],
        "handles": (model.machines[0], model.jobs[0], model.tasks[0], numbers.variables[0]),
        "tasks": model.jobs[0].tasks,
        "chart": chart,
        "node": node,
        "violations": model.check(result.to_dict()["schedule"][1:]),
        "explanation": late.solve(threads=1).explain(),
        "solved": solved[0],
        "failed": solved[1],
        "error": solved[1].error,
        "shifts": osched.Shifts([(time(8), time(16))], days=range(5)),
        "settings": osched.Settings.named("rrcp"),
        "rules": osched.Rules.named("R2"),
        "heuristic": osched.Heuristic([plain.tasks[0], (plain.tasks[1], plain.tasks[2])], "max"),
    }


def seen(objects):
    """As text that JSON can hold."""
    return {
        **{name: repr(each) for name, each in objects.items()},
        "table": str(objects["schedule"]),
        "table so far": str(objects["progress"].schedule),
        "table of the batch": str(objects["solved"].result.schedule),
        "text chart": objects["chart"].to_text(width=80),
        "windows": str([objects["node"].est.tolist(), objects["node"].lct.tolist()]),
        "history": repr(objects["stats"].history),
    }
