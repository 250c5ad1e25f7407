"""Where this PC keeps locks and journals, and whether a path is on a network share."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

import platformdirs

_NETWORK_FILE_SYSTEMS = ("nfs", "cifs", "smb", "fuse.sshfs", "9p", "afs", "ceph", "fuse.gluster")
_DRIVE_REMOTE = 4


def user_folder() -> Path:
    return Path(os.environ.get("AIRRIG_STATE_DIR") or platformdirs.user_state_dir("airrig"))


def journal_folder() -> Path:
    return Path(own) if (own := os.environ.get("AIRRIG_STATE_DIR")) else _shared_folder("journals")


def lock_folder() -> Path:
    return _shared_folder("locks")


def _shared_folder(name: str) -> Path:
    """For all users of the PC, since a technician may take over what a service began."""
    if own := os.environ.get("AIRRIG_STATE_DIR"):
        folder = Path(own, name)
    elif sys.platform == "win32":
        folder = platformdirs.site_data_path("airrig", appauthor=False) / name
    else:
        folder = Path(f"/var/tmp/airrig-{name}")
    if not folder.is_dir():
        with suppress(OSError):  # whoever then writes there reports it
            folder.mkdir(parents=True, exist_ok=True)
            folder.chmod(0o777)
    return folder


def is_on_network(path: Path, mounts: Path = Path("/proc/mounts")) -> bool:
    if str(path).startswith(("\\\\", "//")):
        return True
    path = path.resolve()
    if sys.platform == "win32":
        return bool(ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _DRIVE_REMOTE)
    kinds = {}
    with suppress(OSError):
        for _, point, kind, *_rest in map(
            str.split, mounts.read_text("utf-8", "replace").splitlines()
        ):
            kinds[Path(point.replace("\\040", " "))] = kind
    nearest = next((kinds[folder] for folder in path.parents if folder in kinds), "")
    return nearest.startswith(_NETWORK_FILE_SYSTEMS)
