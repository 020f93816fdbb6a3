"""JSON of any usual shape, flattened into the tables that it stands for."""
