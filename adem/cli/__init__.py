"""The `adem` command."""
