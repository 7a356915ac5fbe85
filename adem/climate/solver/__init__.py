"""Eq. 3: the transport operator and its relaxation."""
