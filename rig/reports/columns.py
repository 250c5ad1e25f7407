"""Fits a table's columns to the printed page, so that no cell runs into the next."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from matplotlib import font_manager
from matplotlib.ft2font import LoadFlags

#: In points: the text width of the page, and what a cell's margins take of a column.
_PAGE, _MARGINS = 504.0, 8.5
_SIZES = (7.5, 7.0, 6.5, 6.0, 5.5, 5.0)
#: In ems: a longer word is broken rather than given room.
_LONGEST_WORD = 14.0
#: Any cell may be bold, which is this much wider.
_BOLD = 1.14
_FACT_NAMES = 0.3


@cache
def _advance(character: str) -> float:
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    if not font.get_char_index(ord(character)):
        return 1.0
    font.set_size(100, 72)
    return float(font.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 6_553_600)


@lru_cache(maxsize=4096)
def _ems(text: str) -> float:
    return _BOLD * max(sum(map(_advance, line)) for line in text.split("\n"))


def pieces(text: str, longest: int) -> str | list[str]:
    """The text, cut between the letters of each word that is longer than `longest`."""
    parts = re.split(rf"(\S{{{max(1, longest) + 1},}})", text)
    if len(parts) == 1:
        return text
    return [piece for n, part in enumerate(parts) for piece in (part if n % 2 else [part])]


@dataclass(frozen=True)
class Layout:
    """The size of the type and the width of each column, in points."""

    size: float
    widths: Sequence[float]

    def broken(self, text: str, column: int) -> str | list[str]:
        room = (self.widths[column] - _MARGINS) / self.size + 1e-6
        too_long = [len(word) for word in text.split() if _ems(word) > room]
        return pieces(text, min(too_long) - 1) if too_long else text


def fit(header: Sequence[str], rows: Sequence[Sequence[str]], whole: Sequence[bool]) -> Layout:
    """The largest type in which every word fits. Cells of the `whole` columns stay on one line."""
    least, most = [], []
    for column, is_whole in enumerate(whole):
        texts, name = {row[column] for row in rows}, header[column] if header else ""
        words = {word for text in texts for word in ([text] if is_whole else text.split())}
        longest = max(map(_ems, [*words, *name.split(), "n"]))
        widest = max(longest, _ems(name), *map(_ems, texts), 0.0)
        # Running text needs more than its longest word to be readable.
        least.append(min(_LONGEST_WORD, max(longest, widest / 5)))
        most.append(max(least[-1], min(widest, 60.0)))
    if not header and len(whole) == 2:
        return Layout(_SIZES[0], [_PAGE * _FACT_NAMES, _PAGE * (1 - _FACT_NAMES)])
    points = max(_PAGE - _MARGINS * len(whole), _PAGE / 4)
    size = next((s for s in _SIZES if 1.1 * s * sum(least) <= points), _SIZES[-1])
    room = points / size
    if sum(most) <= room:
        ems = [width + (room - sum(most)) / len(most) for width in most]
    elif sum(least) >= room:
        ems = [width * room / sum(least) for width in least]
    else:
        ems = _shared(least, most, room)
    return Layout(size, [width * size + (_PAGE - points) / len(ems) for width in ems])


def _shared(least: Sequence[float], most: Sequence[float], room: float) -> list[float]:
    """The spare room goes evenly to the columns that can use it, so short cells are not wrapped."""
    ems, spare = list(least), room - sum(least)
    order = sorted(range(len(ems)), key=lambda n: most[n] - least[n])
    for done, n in enumerate(order):
        extra = min(most[n] - least[n], spare / (len(order) - done))
        ems[n] += extra
        spare -= extra
    return ems
