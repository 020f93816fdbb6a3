"""Seeded shops, the ways to write them down, and the fuzzer."""
