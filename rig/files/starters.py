"""The commented starter files and the example data that are shipped."""

from pathlib import Path

from instruments.errors import InputError

STARTERS = Path(__file__).parents[1] / "starters"
EXAMPLES = Path(__file__).parents[1] / "examples"


def write_starters(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files that were written, and those that were there already and are left alone."""
    written, kept = [], []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for starter in sorted(path for path in STARTERS.iterdir() if path.is_file()):
            target = folder / starter.name
            try:
                with target.open("xb") as file:
                    file.write(starter.read_bytes())
                written.append(target)
            except FileExistsError:
                kept.append(target)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}.") from error
    return written, kept
