"""Tests of the benchmarks themselves. Nothing here is timed."""
