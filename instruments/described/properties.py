"""Any instrument of pymeasure's, bound by its properties."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from importlib import import_module
from typing import Annotated, Any, Self

from pydantic import Field, model_validator
from pymeasure.instruments import Instrument

from instruments import scpi
from instruments.config.source import refuse_at
from instruments.described.base import Described, DescribedOptions, Scaled, Settable
from instruments.driver import number
from instruments.errors import InstrumentError, ReplyError, unknown
from instruments.evidence import About
from instruments.options import unit_of
from instruments.readings import SWITCH, Identity
from instruments.screened import Screened
from instruments.transport import Link

#: Public names only, so that a bench file reaches nothing but the instrument.
Dotted = Annotated[str, Field(pattern=r"^[A-Za-z]\w*(\.[A-Za-z]\w*)*$")]


class Property(Scaled):
    #: Such as `voltage`, or `ch_2.voltage` on a channel.
    property: Dotted


class PropertySetting(Property, Settable):
    #: The values of a switch that is no bool.
    on: str | None = None
    off: str | None = None


class PropertyOptions(DescribedOptions):
    #: Below `pymeasure.instruments`, such as `keysight.KeysightE36312A`.
    instrument: Dotted
    channels: dict[str, Property] = Field(default_factory=dict)
    settings: dict[str, PropertySetting] = Field(default_factory=dict)
    #: The property that answers as `*IDN?` does, usually `id`.
    identity: Dotted | None = None

    @model_validator(mode="after")
    def _exists(self) -> Self:
        try:
            kind = _instrument_class(self.instrument)
        except ValueError as error:
            raise refuse_at("instrument", str(error)) from error
        known = [name for name in dir(kind) if isinstance(getattr(kind, name, None), property)]
        for key, entries in (("channels", self.channels), ("settings", self.settings)):
            for name, keys in entries.items():
                # Channels are made with the instrument, so their properties show only then.
                if "." not in keys.property and keys.property not in known:
                    raise refuse_at((key, name), unknown("property", keys.property, known))
        return self


def _instrument_class(name: str) -> type[Instrument]:
    maker, _, model = name.removeprefix("pymeasure.instruments.").rpartition(".")
    try:
        module = import_module(f"pymeasure.instruments.{maker}")
    except ImportError as error:
        mend = "Write it like keysight.KeysightE36312A"
        raise ValueError(f"pymeasure cannot load '{name}': {error}. {mend}") from error
    models = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, Instrument)
    }
    if model not in models:
        raise ValueError(unknown(f"instrument of {maker}", model, models))
    return models[model]


@contextmanager
def _typed(what: str) -> Iterator[None]:
    """pymeasure's drivers raise whatever their parsing happens to."""
    try:
        yield
    except InstrumentError:
        raise
    except Exception as error:
        raise ReplyError(f"{what}: {type(error).__name__}: {error}") from error


class PropertyInstrument(Described):
    """The instrument is made on first use, since some of pymeasure's talk as they are made."""

    OPTIONS = PropertyOptions
    ABOUT = About("Any instrument of pymeasure's", "as described", "pymeasure's driver")
    config: PropertyOptions

    def __init__(self, link: Link, options: PropertyOptions) -> None:
        super().__init__(link, options)
        self._instrument: Instrument | None = None

    def identify(self) -> Identity:
        if self.config.identity:
            answer = self._get(self.config.identity)
            return scpi.identity(
                ",".join(map(str, answer)) if type(answer) is list else str(answer)
            )
        self.measure()
        return Identity(self.config.description or self.config.instrument)

    def read_channels(self) -> tuple[dict[str, float | None], tuple[str, ...], str]:
        channels = self.config.channels
        return {name: number(self._get(keys.property)) for name, keys in channels.items()}, (), ""

    def read_setting(self, name: str) -> tuple[float, float]:
        keys = self.config.settings[name]
        held = self._get(keys.property)
        if unit_of(name) != SWITCH:
            return number(held), 2e-5 * abs(number(held))  # pymeasure mostly sends six digits
        if isinstance(held, str) and held in (keys.on, keys.off):
            return held == keys.on, 0.0
        return scpi.switch(int(held) if isinstance(held, bool) else held), 0.0

    def write_setting(self, name: str, raw: float) -> float:
        keys = self.config.settings[name]
        word = (keys.on if raw else keys.off) if unit_of(name) == SWITCH else None
        with _typed(keys.property):
            setattr(*self._owner(keys.property), word or raw)
        return raw

    def _get(self, path: str) -> Any:
        with _typed(path):
            return getattr(*self._owner(path))

    def _owner(self, path: str) -> tuple[Any, str]:
        if self._instrument is None:
            kind: Any = _instrument_class(self.config.instrument)
            self._instrument = kind(Screened(self.link))
        *steps, name = path.split(".")
        owner = reduce(getattr, steps, self._instrument)
        # Setting anything else would make a plain attribute, which reads back perfectly.
        if not isinstance(getattr(type(owner), name, None), property):
            raise ReplyError(f"{self.config.instrument} has no property {path}")
        return owner, name
