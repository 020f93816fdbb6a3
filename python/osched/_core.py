"""Stands for the compiled extension, which Python prefers to this file once it is built.

Tools that read only source, such as import-linter, learn from it that `_core` is a module.
"""

raise ImportError("osched's extension is not built: run scripts/setup, or install a wheel")
