"""The public classes and functions that draw on several of the packages below."""
