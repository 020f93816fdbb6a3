"""The calls of the solver, with their settings."""
