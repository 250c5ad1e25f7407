"""What a report holds, whatever it is written as. All text in it is plain text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Listing:
    """Text whose lines and spaces matter, such as a file."""

    caption: str
    text: str


@dataclass(frozen=True)
class Table:
    """Without a `header` it is a list of facts, each a name and a value."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Figure:
    """`draw` gets an empty matplotlib figure of the page's width and `height` inches."""

    caption: str
    draw: Callable[["Canvas"], None]
    height: float = 3.0


Block = Text | Listing | Table | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    title: str
    sections: Sequence[Section]
    simulated: bool = False
