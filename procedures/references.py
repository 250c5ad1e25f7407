"""What the bench file's certificates say of a test's reference instruments."""

from instruments.config.bench_file import BenchFile


def certified(bench: BenchFile, role: str, channel: str, level: float) -> tuple[str, float | None]:
    """A source of uncertainty by name, and its standard uncertainty at `level` if known."""
    certificate = bench.roles[role].options.certificate
    u = certificate.standard_uncertainty(channel, level) if certificate else None
    return f"{role}, {channel.replace('_', ' ')}", u
