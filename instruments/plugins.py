"""A catalogue that other packages can add to through entry points."""

from collections.abc import Iterator, Mapping, MutableMapping
from importlib.metadata import EntryPoint, entry_points
from inspect import isabstract
from typing import Generic, TypeVar

from instruments.errors import InputError

Entry = TypeVar("Entry", bound=type)


class Catalogue(MutableMapping[str, Entry], Generic[Entry]):
    """Built-in classes by name, then those of an entry-point group, which cannot replace them.

    Plug-ins are loaded on first need, since they import the modules that import this. One that is
    broken is refused when it is named, and keeps nothing else from working.
    """

    def __init__(self, group: str, base: type, built_in: Mapping[str, Entry]) -> None:
        self._group = group
        self._base = base
        self._entries = dict(built_in)
        self._searched = False
        self._problems: dict[str, str] = {}
        #: The package that each plug-in comes from.
        self.origins: dict[str, str] = {}

    @property
    def problems(self) -> list[str]:
        """Why plug-ins were left out."""
        self._search()
        return list(self._problems.values())

    def __getitem__(self, name: str) -> Entry:
        if name not in self._entries:
            self._search()
        if name not in self._entries and name in self._problems:
            raise InputError(self._problems[name])
        return self._entries[name]

    def __setitem__(self, name: str, entry: Entry) -> None:
        self._entries[name] = entry

    def __delitem__(self, name: str) -> None:
        del self._entries[name]

    def __iter__(self) -> Iterator[str]:
        self._search()
        return iter(self._entries)

    def __len__(self) -> int:
        self._search()
        return len(self._entries)

    def _search(self) -> None:
        if self._searched:
            return
        self._searched = True
        for point in entry_points(group=self._group):
            origin = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
            try:
                self._entries[point.name] = self._load(point)
                self.origins[point.name] = origin
            except Exception as error:  # a plug-in's import can raise anything
                self._problems[point.name] = (
                    f"the plug-in '{point.name}' of {origin} cannot be used: "
                    f"{type(error).__name__}: {error}. Mend or uninstall that package."
                )

    def _load(self, point: EntryPoint) -> Entry:
        if point.name in self._entries:
            raise ValueError("its name is taken")
        entry: Entry = point.load()
        if not (isinstance(entry, type) and issubclass(entry, self._base)):
            raise TypeError(f"{point.value} is no {self._base.__name__}")
        if isabstract(entry):
            raise TypeError(f"it lacks {', '.join(sorted(vars(entry)['__abstractmethods__']))}")
        if getattr(entry, "KEY", point.name) != point.name:
            raise ValueError("its KEY is not the name of its entry point")
        return entry
