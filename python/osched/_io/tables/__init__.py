"""Shops in tables: text with delimiters, workbooks and data frames."""
