"""Runs the cases, and notes what they ran on."""

import contextlib
import hashlib
import io
import platform
import re
import sqlite3
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from analysis.verdicts import Verdict, overall
from instruments.errors import InputError
from rig import __version__
from rig.validation import constructed, planted, published
from rig.validation.cases import Case, Comparison

CASES = (*published.CASES, *constructed.CASES, *planted.CASES)
_PACKAGES = ("analysis", "instruments", "mock_hardware", "procedures", "rig")


@dataclass(frozen=True)
class Tried:
    """A case that raised has an `error`, and fails."""

    case: Case
    comparisons: Sequence[Comparison]
    error: str = ""

    @property
    def verdict(self) -> Verdict:
        agrees = self.comparisons and all(comparison.agrees for comparison in self.comparisons)
        return Verdict.PASS if agrees and not self.error else Verdict.FAIL


@dataclass(frozen=True)
class Validation:
    started: float
    versions: Mapping[str, str]
    tried: Sequence[Tried]
    left_out: int

    @property
    def verdict(self) -> Verdict:
        """A part of the cases can fail, but cannot validate an installation."""
        return overall(
            [*(one.verdict for one in self.tried), *[Verdict.INCOMPLETE] * self.left_out]
        )


def validate(only: str = "", tell: Callable[[str], None] = lambda _: None) -> Validation:
    """The cases whose name holds `only`. Each works in a temporary folder of its own."""
    if not (cases := [case for case in CASES if only.casefold() in case.name.casefold()]):
        raise InputError(f"--only: no case's name holds '{only}'. Try published, hand or planted.")
    started, tried = time.time(), []
    for number, case in enumerate(cases, 1):
        tried.append(_try(case))
        tell(f"{number} of {len(cases)}. {case.name}: {tried[-1].verdict}")
    return Validation(started, _versions(), tried, len(CASES) - len(cases))


def _try(case: Case) -> Tried:
    comparisons: list[Comparison] = []
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        try:
            comparisons.extend(case.run(Path(folder)))
        except Exception as error:
            return Tried(case, comparisons, repr(error))
    return Tried(case, comparisons)


def _versions() -> dict[str, str]:
    found = {
        "airrig": __version__,
        "SHA-256 of airrig's source": _source_digest(),
        "Computer": platform.node(),
        "System": platform.platform(),
        "Python": platform.python_version(),
        "SQLite": sqlite3.sqlite_version,
    }
    required = ["numpy", "scipy", "pandas", "lmfit", "typst"]
    with contextlib.suppress(metadata.PackageNotFoundError):
        required += [
            re.split(r"[^\w.-]", r)[0]
            for r in metadata.requires("airrig") or ()
            if "extra" not in r
        ]
    for name in sorted(set(required)):
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def _source_digest() -> str:
    """It tells an installation that was edited from one that was not."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    names = [
        p.relative_to(root).as_posix() for name in _PACKAGES for p in (root / name).rglob("*.py")
    ]
    for name in sorted(names):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
