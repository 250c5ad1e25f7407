"""Who is asking: sessions for browsers, passwords for programs, and a limit on guessing."""

import hmac
import logging
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from instruments.errors import InputError
from rig.console.accounts import NOBODY, Account, Accounts
from rig.console.actions import Actions
from rig.console.settings import Role, Settings

#: Wrong passwords allowed within `LOCKED_FOR` seconds, for one name and from one address.
TRIES = {"name": 5, "address": 20}
LOCKED_FOR = 300.0
#: A session ends this long after its last request. An open page keeps it alive.
IDLE = 12 * 3600.0


class Refused(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Person:
    name: str
    role: Role

    @property
    def may_act(self) -> bool:
        return self.role is Role.OPERATOR


class Door:
    def __init__(
        self, settings: Settings, actions: Actions, now: Callable[[], float] = time.monotonic
    ) -> None:
        self._actions = actions
        self._accounts = Accounts(settings.accounts)
        self._was_locked = settings.is_public
        self._now = now
        self._sessions: dict[str, tuple[str, Account, float]] = {}
        self._failures: list[tuple[float, dict[str, str]]] = []
        # A program sends its password with every request, and the slow hash need run only once.
        self._proven: dict[Account, bytes] = {}
        self._key = secrets.token_bytes(32)
        self._lock = threading.Lock()

    @property
    def is_locked(self) -> bool:
        """Removing the last account does not open a running console to everyone."""
        self._was_locked = self._was_locked or bool(self._read())
        return self._was_locked

    def verify(self, name: str, password: str, address: str) -> Person:
        return Person(name, self._account(name, password, address).role)

    def sign_in(self, name: str, password: str, address: str) -> str:
        """Returns the session's token."""
        account, token = self._account(name, password, address), secrets.token_urlsafe(32)
        self._sessions[token] = name, account, self._now()
        return token

    def sign_out(self, token: str) -> None:
        self._sessions.pop(token, None)

    def holder_of(self, token: str) -> Person | None:
        """A session ends when its account is changed or removed."""
        name, account, seen = self._sessions.get(token, ("", NOBODY, 0.0))
        if self._read().get(name) != account or self._now() - seen > IDLE:
            self.sign_out(token)
            return None
        self._sessions[token] = name, account, self._now()
        return Person(name, account.role)

    def _read(self) -> dict[str, Account]:
        """Strangers get here too, so only the log is told where the accounts are."""
        try:
            return self._accounts.read()
        except InputError as error:
            logging.getLogger("airrig").error("%s", error)
            raise Refused(503, "The accounts cannot be read. The console's log says why.") from None

    def _account(self, name: str, password: str, address: str) -> Account:
        asker = {"name": name, "address": address}
        proof = hmac.digest(self._key, password.encode(errors="replace"), "sha256")
        with self._lock:  # or guesses sent side by side would all be let through
            now = self._now()
            self._failures = [each for each in self._failures if now - each[0] < LOCKED_FOR]
            for key, most in TRIES.items():
                if sum(past[key] == asker[key] for _, past in self._failures) >= most:
                    minutes = f"{LOCKED_FOR / 60:g} minutes"
                    raise Refused(429, f"Too many wrong passwords. Try again in {minutes}.")
            account = self._read().get(name, NOBODY)
            is_known = hmac.compare_digest(self._proven.get(account, b""), proof)
            if not (is_known or account.accepts(password)):
                self._failures.append((now, asker))
                # An unknown name may be a password typed into the wrong field.
                who = "an unknown name" if account is NOBODY else name
                self._actions.note(who, f"sign in from {address}", "wrong name or password")
                raise Refused(401, "The name or the password is wrong.")
            self._proven[account] = proof
            return account
