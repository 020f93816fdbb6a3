"""Seeded shops, workshops and files for the tests."""
