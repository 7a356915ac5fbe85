"""Printing. Text from users stays text: it cannot move the cursor, or fail to encode."""

import sys
from collections.abc import Callable
from typing import Any, TextIO


def _write(text: str, stream: TextIO) -> None:
    shown = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    encoding = stream.encoding or "utf-8"
    status("")
    print(shown.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def say(text: str) -> None:
    _write(text, sys.stdout)


def complain(text: str) -> None:
    _write(f"adem: {text}", sys.stderr)


def status(text: str) -> None:
    """One line that the next replaces, on a terminal only."""
    if sys.stderr.isatty():
        line = "".join(c for c in text if c.isprintable())[:78]
        print(f"\r{line:<78}\r", end="", file=sys.stderr, flush=True)


def warning_printer() -> Callable[..., None]:
    seen = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            complain(f"warning: {message}")

    return show
