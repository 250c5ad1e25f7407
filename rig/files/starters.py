"""The commented starter files and the example data that are shipped."""

from pathlib import Path

from instruments.errors import InputError

STARTERS = Path(__file__).parents[1] / "starters"
EXAMPLES = Path(__file__).parents[1] / "examples"


def starters() -> dict[str, bytes]:
    """By file name. The bench file is put together from one part per subject."""
    parts = sorted((STARTERS / "bench").iterdir())
    others = {path.name: path.read_bytes() for path in sorted(STARTERS.iterdir()) if path.is_file()}
    return {"bench.yaml": b"".join(part.read_bytes() for part in parts), **others}


def write_starters(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files that were written, and those that were there already and are left alone."""
    written, kept = [], []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in starters().items():
            target = folder / name
            try:
                with target.open("xb") as file:
                    file.write(content)
                written.append(target)
            except FileExistsError:
                kept.append(target)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}.") from error
    return written, kept
