"""The tests of the Python package, in folders that mirror it."""
