"""The instruments of a bench or a run, with their certificates."""

from collections.abc import Iterable, Mapping
from typing import Any

from instruments.config.bench_file import BenchFile
from instruments.config.certificate import Certificate, is_example
from instruments.config.role_spec import RoleSpec
from procedures.engine.logbook import Kind
from rig.reports.model import Missing, Table
from rig.running.stored import StoredRun

_HEADER = ("Role", "Instrument", "Serial number", "Certificate", "Due", "Expanded uncertainty")


def register_table(bench: BenchFile) -> Table:
    rows = [_row(role, {}, allows_examples=True) for role in bench.roles.values()]
    return Table(f"Equipment of {bench.name}", _HEADER, rows)


def equipment_table(stored: StoredRun, roles: Iterable[str], caption: str = "") -> Table:
    """These roles, and those that they are assembled from, as they identified themselves."""
    identities = {e.data["role"]: e.data for e in stored.events if e.kind is Kind.IDENTITY}
    bench, simulated = stored.job.bench, stored.run.inputs.simulated
    rows = [
        _row(bench.roles[name], identities.get(name, {}), simulated)
        for name in bench.with_parts(roles)
    ]
    return Table(caption, _HEADER, rows)


def _row(role: RoleSpec, identity: Mapping[str, Any], allows_examples: bool) -> tuple[object, ...]:
    options = role.options
    firmware = identity.get("firmware") and f"firmware {identity['firmware']}"
    names = (options.description, identity.get("model") or options.driver, firmware)
    what = (
        role.name,
        ", ".join(filter(None, names)),
        identity.get("serial") or options.serial or None,
    )
    certificate: Certificate | None = options.certificate
    if not certificate:
        return *what, None, None, None
    number: object = ", ".join(filter(None, (certificate.number, certificate.issued_by)))
    if is_example(certificate.number) and not allows_examples:
        number = Missing(f"{certificate.number} is the starter's example")
    stated = [f"{key.replace('_', ' ')} {text}" for key, text in certificate.uncertainty.items()]
    factor = f" (k={certificate.coverage_factor:g})" if stated else ""
    due = str(certificate.due) if certificate.due else Missing(f"due date of {role.name}")
    return *what, number, due, "; ".join(stated) + factor or None
