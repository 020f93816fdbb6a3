"""Models and results as versioned JSON, which schema-1.json describes."""
