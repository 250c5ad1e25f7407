"""Reply patterns such as `T={temperature} C,{}`: the reply itself, with its values named.

A field runs up to the first character of the text after it, so matching never backtracks.
`{}` skips a field and `{*}` all the rest. Spaces around fields and between words do not matter.
"""

import re
from dataclasses import dataclass
from typing import Self

from instruments.errors import ReplyError

_FIELD = re.compile(r"\{([^{}]*)\}")


@dataclass(frozen=True)
class Pattern:
    text: str
    #: Of every field in turn.
    names: tuple[str, ...]
    _expression: re.Pattern[str]

    @classmethod
    def parse(cls, text: str) -> Self:
        """Raises ValueError for one that could not be matched unambiguously."""
        parts = _FIELD.split(text.strip())
        literals, names = parts[::2], parts[1::2]
        if any(brace in literal for literal in literals for brace in "{}"):
            raise ValueError(f"'{text}' has a brace without its partner")
        if not all(literals[1:-1]):
            raise ValueError(f"in '{text}', something must stand between two fields")
        if "*" in names and ("*" in names[:-1] or literals[-1]):
            raise ValueError(f"in '{text}', {{*}} must come last")
        expression = _literal(literals[0])
        for name, before, after in zip(names, literals, literals[1:], strict=False):
            # The last field stops at the separator before it, so that a surplus one is noticed.
            stop = after[:1] or "".join(c for c in before.strip()[-1:] if c in ",;")
            other = r"\S" if stop.isspace() else f"[^{re.escape(stop)}]" if stop else "."
            expression += rf"\s*+({'.' if name == '*' else other}*+){_literal(after)}"
        return cls(text, tuple(names), re.compile(rf"{expression}\s*+", re.ASCII | re.DOTALL))

    def fields(self, reply: str) -> dict[str, str]:
        if not (match := self._expression.fullmatch(reply)):
            raise ReplyError(f"the reply {reply!r:.80} does not fit '{self.text}'")
        named = zip(self.names, match.groups(), strict=True)
        return {name: text.strip() for name, text in named if name not in ("", "*")}


def _literal(text: str) -> str:
    if text.isspace():
        return r"\s++"
    return "".join(rf"\s*+{re.escape(word)}" for word in text.split())
