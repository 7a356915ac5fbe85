"""The climate: both physics, and the solver of Eq. 3. It knows no files, settings or plots."""
