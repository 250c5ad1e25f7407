"""Writing a file whole or not at all."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from instruments.errors import InputError


def format_of(path: Path, known: Collection[str]) -> str:
    if path.suffix.lower() not in known:
        raise InputError(f"{path}: the name must end in {' or '.join(known)}.")
    return path.suffix.lower()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a path to write to, which takes the place of `path` if all goes well."""
    partial = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.touch()
        yield partial
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}. "
            "Close it if another program has it open, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()
