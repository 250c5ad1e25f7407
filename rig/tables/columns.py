"""Columns of cells. Those of a long file stay UTF-8 bytes, since a string for each is slow."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

#: Strings, or bytes padded to a multiple of eight. The cells may still have spaces round them.
Texts = NDArray[Any]
Positions = NDArray[np.intp]

_WIDEST = 96
#: Characters that are cut at a time. So few stay in the processor's cache.
_PIECE = 2**18
_QUOTE, _LINE_END = b'"\n'


def string(cell: str | bytes) -> str:
    return cell.decode() if isinstance(cell, bytes) else cell


def begins_with(texts: Texts, letter: str) -> NDArray[np.bool_]:
    """The empty letter finds empty cells. Beyond ASCII it may find a few too many."""
    if texts.dtype == object:
        return np.asarray(texts.astype("U1") == letter)
    return np.asarray(texts.view(np.uint8)[:: texts.itemsize] == (letter or "\0").encode()[0])


def distinct(texts: Texts) -> tuple[Positions, Texts]:
    """For each cell its place among the distinct ones, and those, in the order of the file."""
    if texts.dtype == object:
        places: dict[str, int] = {}
        codes = [places.setdefault(text, len(places)) for text in texts.tolist()]
        return np.array(codes, dtype=np.intp), np.array(list(places), dtype=object)
    import pandas as pd

    first, *others = texts.view(np.uint64).reshape(len(texts), texts.itemsize // 8).T
    numbers = pd.factorize(first)[0]
    for word in others:
        more, found = pd.factorize(word)
        numbers = pd.factorize(numbers * len(found) + more)[0]
    return numbers, texts[firsts(numbers)]


def distinct_strings(texts: Texts) -> tuple[Positions, list[str]]:
    codes, found = distinct(texts)
    return codes, [string(text) for text in found.tolist()]


def firsts(codes: Positions) -> Positions:
    """Where each of `distinct`'s codes occurs first."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def tokenize(text: str, start: int, separator: str, most_cells: int) -> list[Texts] | None:
    """A cell for every line and column. None where quotes need a real CSV parser, or too many."""
    pieces, lines, width = [], 0, 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        if not (piece := _cut(text[start:end].encode(), separator, most_cells)):
            return None
        pieces.append(piece)
        start, lines, width = end, lines + len(piece[0]), max(width, len(piece))
        if lines * width > most_cells:
            return None
    for piece in pieces:
        piece += [np.zeros(len(piece[0]), dtype="S8")] * (width - len(piece))
    return [_joined(parts) for parts in zip(*pieces, strict=True)]


def _joined(parts: tuple[Texts, ...]) -> Texts:
    if all(part.dtype != object for part in parts):
        return np.concatenate(parts)
    return np.array([string(text) for part in parts for text in part.tolist()], dtype=object)


def _cut(data: bytes, separator: str, most_cells: int) -> list[Texts] | None:
    codes = np.frombuffer(data + b"\n" * (not data.endswith(b"\n")) + bytes(_WIDEST), np.uint8)
    ends = np.flatnonzero((codes == ord(separator)) | (codes == _LINE_END))
    quotes = np.flatnonzero(codes == _QUOTE) if b'"' in data else ends[:0]
    if len(quotes):
        is_quoted = np.searchsorted(quotes, ends) % 2 == 1
        if (codes[ends[is_quoted]] == _LINE_END).any():
            return None
        ends = ends[~is_quoted]
    last = np.flatnonzero(codes[ends] == _LINE_END)
    starts = np.concatenate([[0], ends[:-1] + 1])
    if len(quotes):
        wrapped = (codes[starts] == _QUOTE) & (codes[ends - 1] == _QUOTE) & (ends > starts + 1)
        if 2 * wrapped.sum() != len(quotes):
            return None
        starts, ends = starts + wrapped, ends - wrapped
    counts, lengths = np.diff(last, prepend=-1), ends - starts
    width = int(counts.max())
    if width * len(last) > most_cells:
        return None
    if width * len(last) == len(ends):
        return [_gather(codes, starts[n::width], lengths[n::width]) for n in range(width)]
    cells = (np.minimum(last - counts + 1 + n, last) for n in range(width))
    return [_gather(codes, starts[at], lengths[at] * (n < counts)) for n, at in enumerate(cells)]


def _gather(codes: NDArray[np.uint8], starts: Positions, lengths: Positions) -> Texts:
    size = max(8, -(-int(lengths.max()) // 8) * 8)
    if size > _WIDEST:
        data, spans = codes.tobytes(), zip(starts.tolist(), lengths.tolist(), strict=True)
        return np.array([data[at : at + n].decode() for at, n in spans], dtype=object)
    # Each cell is copied with whatever follows it, which is then blanked.
    windows: Texts = np.ndarray(len(codes) - size + 1, f"V{size}", codes, strides=(1,))
    cells = windows[starts].view(np.uint64).reshape(len(starts), -1)
    masks = (255 * (np.arange(size) < np.arange(size + 1)[:, None])).astype(np.uint8)
    for word, mask in zip(cells.T, masks.view(np.uint64).T, strict=True):
        if mask[lengths.min()] != 2**64 - 1:
            word &= mask[lengths]
    return cells.view(f"S{size}").reshape(-1)
