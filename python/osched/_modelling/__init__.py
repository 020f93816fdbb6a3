"""A model as stated: its data, the checks on what users add, its times and its saved form."""
