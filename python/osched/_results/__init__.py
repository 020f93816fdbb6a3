"""Schedules: what they hold, how they are checked, and what they tell about a shop."""
