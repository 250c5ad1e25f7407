"""Who makes a request, and whether they may. Every route but signing in depends on `Who`."""

import base64
from typing import Annotated
from urllib.parse import unquote

from fastapi import Depends, Request

from instruments.errors import InputError
from rig.console.desk import Desk
from rig.console.door import Person, Refused
from rig.console.settings import Role
from rig.storage import runs
from rig.storage.database import StorageError

#: Where there are no accounts, the name that a person gave for the record.
NAME_COOKIE = "airrig-name"


def desk_of(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


def session_cookie(request: Request) -> str:
    """Browsers share cookies between the ports of a host, and each worker has its own sessions."""
    return f"airrig-session-{request.url.port or 0}"


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""


def _identify(request: Request) -> Person:
    desk = desk_of(request)
    if not desk.door.is_locked:
        given = "".join(filter(str.isprintable, unquote(request.cookies.get(NAME_COOKIE, ""))))
        return Person(given.strip()[:60] or desk.settings.operator, Role.OPERATOR)
    scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        try:
            name, _, password = base64.b64decode(encoded).decode().partition(":")
        except ValueError:
            raise Refused(401, "The Authorization header cannot be read.") from None
        return desk.door.verify(name, password, address_of(request))
    if person := desk.door.holder_of(request.cookies.get(session_cookie(request), "")):
        return person
    raise Refused(401, "Sign in first.")


def admit(request: Request) -> Person:
    """Whatever is not a GET needs an operator, so a new route cannot forget to ask for one."""
    person = request.state.person = _identify(request)
    if request.method != "GET" and not person.may_act:
        what = f"{request.method} {request.url.path:.200}"
        desk_of(request).actions.note(person.name, what, "refused: a viewer")
        raise Refused(403, f"{person.name} is a viewer. Only an operator may do this.")
    return person


TheDesk = Annotated[Desk, Depends(desk_of)]
Who = Annotated[Person, Depends(admit)]


def _run(number: int, desk: TheDesk, _: Who) -> runs.Run:
    try:
        return runs.get(desk.database, number)
    except StorageError:
        raise
    except InputError as error:
        raise Refused(404, f"There is no run {number}.") from error


TheRun = Annotated[runs.Run, Depends(_run)]
