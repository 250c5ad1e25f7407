"""Uploaded files, kept for a while under names that the console chooses."""

import re
import secrets
import shutil
import tempfile
import threading
from pathlib import Path

from rig.console.door import Refused

#: The one that was used longest ago is dropped to make room.
MOST_KEPT = 60
_ENDINGS = ("csv", "tsv", "txt", "dat", "xls", "xlsx", "xlsm", "xlsb", "ods")


def is_reserved(stem: str) -> bool:
    """Whether no file can have this name: it is empty, or one of the devices of Windows."""
    return bool(re.fullmatch(r"(?i)|con|prn|aux|nul|com\d|lpt\d", stem))


class Uploads:
    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="airrig-", ignore_cleanup_errors=True)
        self._paths: dict[str, Path] = {}
        self._lock = threading.Lock()

    def close(self) -> None:
        self._folder.cleanup()

    def add(self, name: str, content: bytes) -> str:
        """Returns its token. Of the name only letters and digits are kept, for the report."""
        stem, _, ending = re.split(r"[/\\]", name)[-1].rpartition(".")
        stem = re.sub(r"[^\w-]+", "_", stem or ending)[:50]
        stem += "_" * is_reserved(stem)
        return self.keep(f"{stem}.{ending if ending.lower() in _ENDINGS else 'txt'}", content)

    def keep(self, name: str, content: bytes) -> str:
        """As `add`, for a name that the console has chosen."""
        token = secrets.token_hex(16)
        path = Path(self._folder.name, token, name)
        path.parent.mkdir()
        path.write_bytes(content)
        with self._lock:
            self._paths[token] = path
            while len(self._paths) > MOST_KEPT:
                shutil.rmtree(self._paths.pop(next(iter(self._paths))).parent, ignore_errors=True)
        return token

    def path(self, token: str) -> Path:
        with self._lock:
            if token not in self._paths:
                raise Refused(404, "The file is no longer here. Upload it again.")
            self._paths[token] = self._paths.pop(token)
            return self._paths[token]

    def without_paths(self, text: str) -> str:
        """A message with each file's bare name, as its owner knows it."""
        return re.sub(re.escape(self._folder.name) + r"[/\\][0-9a-f]{32}[/\\]", "", text)
