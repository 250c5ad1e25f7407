"""A reference instrument's calibration certificate, as the bench file gives it."""

from instruments.config.source import Section


class Certificate(Section):
    number: str
