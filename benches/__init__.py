"""The benchmarks. docs/benchmarks.md gives their commands and their figures."""
