"""From an annual cycle to a Dataset, a file and a summary."""
