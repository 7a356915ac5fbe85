"""Scores of a result against Robock (1980) and gridded snow cover."""
