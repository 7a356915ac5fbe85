"""Makes the generated parts of the docs. Run `python -m docs.make` in a clone."""
