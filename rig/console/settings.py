"""What the console is started with. Every path that it opens comes from here."""

import ipaddress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path


class Role(StrEnum):
    VIEWER = "viewer"
    OPERATOR = "operator"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class Settings:
    db: str | None = None
    bench: Path | None = None
    simulate: bool = False
    scenario: Path | None = None
    sequences: Path | None = None
    #: Who acts where there are no accounts and nobody has given a name.
    operator: str = "unknown"
    has_worker: bool = True
    host: str = "127.0.0.1"
    port: int | None = None
    other_names: tuple[str, ...] = ()
    accounts: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None

    @property
    def is_public(self) -> bool:
        """Whether other PCs can reach it, directly or through a proxy."""
        return not is_loopback(self.host) or bool(self.other_names)
