"""Seeded random models under every method, against brute force or CP-SAT."""
