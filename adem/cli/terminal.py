"""Printing. Text from users stays text: it cannot move the cursor, or fail to encode."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from adem.basics.errors import InputError

IF_INTERRUPTED = [""]  # what a command has to add to that message


def abandon(stream: TextIO) -> None:
    """Send what is left in a broken stream nowhere, or Python would complain of it on leaving."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def printing() -> Iterator[None]:
    """A reader that has gone, as in `adem list | head`, is no error. A full disk is."""
    try:
        yield
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        abandon(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot print: {error.strerror}") from None


def _write(text: str, stream: TextIO | None) -> None:
    if stream:  # None if it was closed before the start
        shown = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
        encoding = stream.encoding or "utf-8"
        status("")
        print(shown.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def say(text: str) -> None:
    with printing():
        _write(text, sys.stdout)


def say_exactly(text: str) -> None:
    """In UTF-8, whatever the terminal's encoding."""
    with printing():
        if sys.stdout:
            sys.stdout.buffer.write(text.encode())


def complain(text: str) -> None:
    try:
        _write(f"adem: {text}", sys.stderr)
    except OSError:
        abandon(sys.stderr)


def status(text: str) -> None:
    """One line that the next replaces, on a terminal only."""
    if sys.stderr and sys.stderr.isatty():
        line = "".join(c for c in text if c.isprintable())[:78]
        print(f"\r{line:<78}\r", end="", file=sys.stderr, flush=True)


def warning_printer() -> Callable[..., None]:
    seen = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            complain(f"warning: {message}")

    return show
