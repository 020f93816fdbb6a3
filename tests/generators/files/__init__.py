"""Seeded shops, and the ways to write them down."""
