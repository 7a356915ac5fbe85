"""Fits the global parameters. Run `python -m forcing.fit --help` in a clone."""
