"""Reads the cells of .xlsx, .xls and .ods files, and knows nothing of shops."""
