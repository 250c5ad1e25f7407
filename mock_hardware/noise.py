"""Noise as a function of seed, source and time.

It does not depend on how often anyone asks, so retries and resumed runs see the same values.
"""

import struct
from hashlib import blake2b
from statistics import NormalDist

_quantile = NormalDist().inv_cdf
_pack = struct.Struct("<qq").pack


class Noise:
    def __init__(self, seed: int, source: str) -> None:
        self._begun = blake2b(f"{seed} {source}".encode(), digest_size=6)

    def uniform(self, seconds: float, stream: int = 0) -> float:
        """Between 0 and 1, both excluded. Streams are independent of each other."""
        digest = self._begun.copy()
        digest.update(_pack(round(seconds * 1000), stream))
        return (int.from_bytes(digest.digest()) + 0.5) / 2**48

    def normal(self, seconds: float, stream: int = 0) -> float:
        return _quantile(self.uniform(seconds, stream))
