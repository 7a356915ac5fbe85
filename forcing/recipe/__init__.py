"""Rebuilds the built-in data. Run `python -m forcing.recipe` in a clone."""
