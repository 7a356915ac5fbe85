"""The month step and the annual cycle, which both physics share."""
