"""Charts of schedules and of solves. Each way of drawing is imported when it is first used."""

from osched._charts.api import CHART_SUFFIXES, Gantt, check_chart_path, plot_progress

__all__ = ["CHART_SUFFIXES", "Gantt", "check_chart_path", "plot_progress"]
