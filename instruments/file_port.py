"""A file that another program appends to, as a port, so that it is traced like any instrument.

Whatever is sent, the answer is `FRAME` (the sizes of the head and the tail, and the tail's offset
in the file), then the head and the tail. The file is open only while they are read.
"""

import errno
import struct
from pathlib import Path, PurePosixPath, PureWindowsPath

PREFIX = "FILE::"
FRAME = struct.Struct(">HHQ")
_PART = 8192


def is_file_resource(resource: str) -> bool:
    return resource[: len(PREFIX)].upper() == PREFIX


def is_absolute(resource: str) -> bool:
    """On either system, since a bench file may be rehearsed on another PC."""
    path = resource[len(PREFIX) :]
    return PurePosixPath(path).is_absolute() or PureWindowsPath(path).is_absolute()


class FilePort:
    """With `*` in the file's name, the one that was written last: many programs start one a day."""

    is_stream = False
    outlives_close = False

    def __init__(self, resource: str) -> None:
        self._path = Path(resource[len(PREFIX) :])
        self._reply = b""

    def send(self, data: bytes) -> None:
        with self._newest().open("rb") as file:
            head = file.read(_PART)
            # On a multiple of four, so that UTF-16 and UTF-32 stay in step.
            offset = file.seek(max(0, file.seek(0, 2) - _PART) // 4 * 4)
            tail = file.read(2 * _PART)
        self._reply = FRAME.pack(len(head), len(tail), offset) + head + tail

    def receive(self, wait: float) -> bytes:
        reply, self._reply = self._reply, b""
        return reply

    def close(self) -> None:
        self._reply = b""

    def _newest(self) -> Path:
        path = self._path
        found = path.parent.glob(path.name) if "*" in path.name else [path]
        if files := [file for file in found if file.is_file()]:
            return max(files, key=lambda file: (file.stat().st_mtime, file.name))
        raise FileNotFoundError(errno.ENOENT, f"there is no file {path}")
