"""Land, snow, soil, sea and ice tiles under the same Eq. 3."""
