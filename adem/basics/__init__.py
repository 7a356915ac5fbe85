"""What every stage shares: constants, the calendar, the orbit, the grids and the built-in data."""
