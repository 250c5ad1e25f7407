"""Signing in and out."""

from fastapi import APIRouter, Request, Response
from pydantic import Field

from rig.console.api.shapes import Body, Told
from rig.console.asking import TheDesk, Who, address_of, session_cookie
from rig.console.door import Person

router = APIRouter(prefix="/api/session", tags=["Session"])


class Credentials(Body):
    name: str = Field(max_length=200)
    password: str = Field(max_length=1000)


@router.get("")
def who_am_i(who: Who) -> Person:
    """The name under which actions are recorded, and the role."""
    return who


@router.post("")
def sign_in(body: Credentials, desk: TheDesk, request: Request, response: Response) -> Told:
    """For browsers. A program sends HTTP Basic credentials with each request instead."""
    name, address = body.name.strip(), address_of(request)
    token = desk.door.sign_in(name, body.password, address)
    desk.actions.note(name, f"sign in from {address}")
    is_https = request.url.scheme == "https"
    response.set_cookie(
        session_cookie(request), token, httponly=True, samesite="strict", secure=is_https
    )
    return Told(message=f"Signed in as {name}.")


@router.delete("")
def sign_out(desk: TheDesk, request: Request, response: Response) -> Told:
    """End the browser's session."""
    token = request.cookies.get(session_cookie(request), "")
    if person := desk.door.holder_of(token):
        desk.actions.note(person.name, "sign out")
    desk.door.sign_out(token)
    response.delete_cookie(session_cookie(request))
    return Told(message="Signed out.")
