"""Reference solvers and checkers, which share no code with osched."""
