"""Column physics. Nothing here knows of files, xarray, settings or plots."""
