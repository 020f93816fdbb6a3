"""Charts of schedules and of solves. Each way of drawing is imported when it is first used."""

from osched._charts.api import Gantt, check_chart_path, plot_progress

__all__ = ["Gantt", "check_chart_path", "plot_progress"]
