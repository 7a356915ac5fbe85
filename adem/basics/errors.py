"""What the model raises and warns."""

import warnings


class InputError(ValueError):
    """A setting, file or argument was refused. The message names the cause."""


class ModelWarning(UserWarning):
    """A result stands, but its user should know something about it."""


def warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=2)
