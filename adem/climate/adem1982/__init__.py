"""Adem (1982) as written: Eqs. 1, 2 and 4 to 14."""
