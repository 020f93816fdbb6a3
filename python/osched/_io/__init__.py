"""Reads shops and schedules from files and data frames, and writes them to files."""
