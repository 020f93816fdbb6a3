"""Turns a model into the whole numbers that the solver takes, without losing a schedule."""
