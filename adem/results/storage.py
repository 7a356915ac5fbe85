"""Files are written whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from adem.basics import resources
from adem.basics.errors import InputError

UNFINISHED: set[Path] = set()  # for an interrupt to remove


def _scratch_beside(path: Path) -> Path:
    return path.with_name(f".adem-{uuid.uuid4().hex[:12]}.tmp")


def require_writable(destination: str | os.PathLike, inputs: Iterable[Path] = ()) -> Path:
    """Refuse now what would fail after the computing."""
    path = Path(os.path.expanduser(destination))
    try:
        if path.is_dir() or os.fspath(destination).endswith(("/", os.sep)):
            raise InputError(f"cannot write {path}: it is a folder; name a file")
        if path.exists():
            shipped = [*resources.GRIDS.iterdir(), *resources.FORCING.glob("*.nc")]
            if any(source.exists() and path.samefile(source) for source in [*inputs, *shipped]):
                raise InputError(
                    f"cannot write {path}: it is one of the inputs; choose another name"
                )
            if not path.is_file() or not os.access(path, os.W_OK):
                raise InputError(f"cannot write {path}: it is read-only, or not an ordinary file")
        if not path.resolve().parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        scratch = _scratch_beside(path.resolve())
        scratch.touch()
        scratch.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` only if all goes well."""
    target = path.resolve()
    scratch = _scratch_beside(target)
    UNFINISHED.add(scratch)
    try:
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        scratch.replace(target)
    except (OSError, RuntimeError, UnicodeError) as error:  # netCDF's full disk is the second
        raise InputError(
            f"cannot write {path}: {getattr(error, 'strerror', None) or error}"
        ) from None
    finally:
        with suppress(OSError):
            scratch.unlink()
        UNFINISHED.discard(scratch)


def companion(path: Path, what: str) -> Path:
    """The figure that goes with a result: lgm.nc has lgm-snow.png."""
    return path.with_name(f"{path.stem}-{what}.png")
