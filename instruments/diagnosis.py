"""The likely cause of a failed contact, from the error and from the bytes that came back."""

import re

from serial.tools.list_ports import comports  # type: ignore[import-untyped, unused-ignore]

from instruments.config.role_spec import RoleSpec
from instruments.errors import (
    DeadlineError,
    InstrumentError,
    LinkError,
    ReadBackError,
    SwappedError,
)
from instruments.file_port import is_file_resource
from instruments.readings import Reading
from instruments.trace import RECEIVED, SENT, Call

_IN_USE = (
    "The port is in use. Close the maker's software, a terminal program or a logger that has it"
)
_LOCAL = (
    "It answers but does not take the setting, so it is probably in local mode. Switch it to "
    "remote operation, lift its panel's lock, and check its own limits"
)
# The wording is that of the system, pyserial and pyvisa-py, on Windows and elsewhere.
_OPENING = {
    "placeholder": "",
    "refuses .* baud": "",
    "busy|exclusively lock|access is denied|RSRC_LOCKED": _IN_USE,
    "permission denied": "This user may not open the port. On Linux, join the group `dialout`",
    "refused": "The host is there, but nothing listens on that port. Check the port's number "
    "(usual: {usual}) and that the instrument's interface is switched on",
    "name or service|getaddrinfo|name resolution|nodename": "The host's name is unknown. Check "
    "its spelling, or give its IP address",
    "no such file|cannot find the file|RSRC_NFOUND": "There is no such port. This PC has: {ports}",
    "closed the connection|reset|broken pipe|disconnected|forcibly": "It hung up. Many "
    "instruments serve one client only, so the port may be in use: close the maker's software",
    "": "It cannot be reached. Check its power, the cable, the IP address and any firewall",
}
_TEXT = re.compile(rb"[\x02\x03\x06\t\n\r\x1b\x20-\x7e\xb0\xb5\xb6]*")


def diagnose(spec: RoleSpec, error: InstrumentError, last: Call | None) -> str:
    """What to try. Empty where the error says it all. `last` is the call that failed."""
    cause = str(error.__cause__ or error)
    if isinstance(error, SwappedError):
        return "Check that the address is this instrument's, or correct `serial`"
    if isinstance(error, ReadBackError) or "PROTECT" in cause:
        return _LOCAL
    if is_file_resource(spec.resource):
        return "Check the path, and that the maker's software is logging to it"
    if isinstance(error, LinkError) and not isinstance(error, DeadlineError):
        advice = next(text for words, text in _OPENING.items() if re.search(words, cause, re.I))
        ports = ", ".join(port.device for port in comports()) if "{ports}" in advice else ""
        return advice.format(usual=spec.driver.ABOUT.connection, ports=ports or "none")
    sent, reply = _last_exchange(last)
    if not reply:
        return _on_silence(spec) if isinstance(error, DeadlineError) else ""
    if reply.strip() == sent.strip():
        return (
            "Only the request came back. Switch off the echo of the instrument or of the RS-485 "
            "adapter, and check `terminator`"
        )
    is_binary = not _TEXT.fullmatch(sent)
    if "wrong checksum" in cause or not (is_binary or _TEXT.fullmatch(reply)):
        return f"The reply is garbled, as from a wrong baud rate. {_line_settings(spec)}"
    if isinstance(error, DeadlineError) and not is_binary:
        return (
            "The reply does not end as expected. Set the instrument's terminator to CR or LF, "
            "or raise `timeout` if it is just slow"
        )
    if "Modbus exception" in cause:
        return "It refuses the request. Check the model, the register numbers and `unit_id`"
    return (
        "Something answers, but not as this driver expects. Check that it is the right "
        "instrument and port, and which protocol it is set to"
    )


def flag_advice(spec: RoleSpec, flagged: list[Reading]) -> str:
    """For readings that have a value, and that would count but for their flags."""
    flags = ", ".join(dict.fromkeys(flag for reading in flagged for flag in reading.flags))
    channels = ", ".join(reading.channel for reading in flagged)
    return (
        f"{spec.name} flags its readings ({flags}), so they do not count: {channels}. Clear the "
        f"cause on the instrument, where a warning may be latched. If this is its normal state, "
        f"add `{spec.driver.acceptance(spec.options, flagged)}` to {spec.name} in the bench file"
    )


def _last_exchange(call: Call | None) -> tuple[bytes, bytes]:
    sent = reply = b""
    for _, what, data in call.chunks if call else ():
        if what == SENT:
            sent, reply = data, b""
        elif what == RECEIVED:
            reply += data
    return sent, reply


def _line_settings(spec: RoleSpec) -> str:
    if not spec.line.startswith("asrl") or "socket://" in spec.line:
        return "Behind a serial server, its baud rate and framing must be the instrument's"
    options = spec.options
    return f"`baud` ({options.baud}) and `framing` ({options.framing}) must be the instrument's"


def _on_silence(spec: RoleSpec) -> str:
    options, key = spec.options, spec.driver.ADDRESS_KEY
    causes = [f"It may be the wrong port (usual: {spec.driver.ABOUT.connection or 'not stated'})"]
    if key in type(options).model_fields:
        address = getattr(options, key)
        causes.append(
            f"`{key}` ({'not given' if address is None else address}) must be its address"
        )
    causes.append(_line_settings(spec))
    if hasattr(options, "modbus"):
        causes.append(f"`modbus` ({options.modbus}) must be the framing that it expects")
    else:
        causes.append("It may wait for another `terminator` (CR, LF or CRLF)")
    if spec.line.startswith("asrl"):
        causes.append("The cable may need to be crossed (null modem), or A and B swapped")
    return ". ".join(["Nothing answers", *causes, "In local mode some instruments stay silent"])
