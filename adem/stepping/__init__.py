"""Stepping through time: spin-ups, forecasts and histories."""
