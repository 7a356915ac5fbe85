"""Settings, and the experiment files that hold them."""
