"""Models as versioned JSON, which schema-1.json describes."""
