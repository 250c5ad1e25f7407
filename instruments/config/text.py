"""Bytes of a user's file to text, however an editor or a spreadsheet saved it."""

import codecs
import io
import re
from pathlib import Path

from instruments.errors import InputError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAME_IN_LATIN_1 = bytes([*range(0x80), *range(0xA0, 0x100)])


def read_bytes(path: Path, most: int) -> bytes:
    """The file's content, refused at once if it is larger than `most` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. Check the path.") from error
    if len(data) > most:
        raise InputError(f"{path}: larger than the limit of {most / 2**20:g} MiB.")
    return data


def encoding_of(data: bytes) -> str:
    """The encoding that the bytes mark or betray; a code page where they are not Unicode."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if data.isascii():
        return "utf-8"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """A table has too few letters to tell code pages apart, unless it rules Windows-1252 out."""
    start = data[: 2**16]
    text = start.decode("utf-8", "replace")
    if len(re.findall("[\xa0-\u017f]", text)) > text.count("\ufffd"):
        return "utf-8"  # with a stray byte, which `decode` will point at
    has_other_script = re.search(rb"[\x80-\xff]{4}", start)
    if not has_other_script and not any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d"):
        return "cp1252"
    from charset_normalizer import from_bytes

    pages = ["cp1250", "cp1251", "cp850", "cp932", "cp949", "cp950", "gbk"]
    best = from_bytes(start, cp_isolation=pages).best()
    return best.encoding if best else "cp850"


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text with plain line ends."""
    encoding = encoding or encoding_of(data)
    # Latin-1 decodes ten times as fast.
    is_latin = encoding == "cp1252" and not data.translate(None, _SAME_IN_LATIN_1)
    try:
        text = data.decode("latin-1" if is_latin else encoding)
    except (UnicodeError, LookupError) as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"is not text in {encoding} (line {line})"
        raise InputError(f"{name}: {cause}. Save it as UTF-8.") from error
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
