"""Named accounts, in a file of their own so that signing in works while the database is down."""

import hashlib
import hmac
import os
import re
import secrets
import unicodedata
from pathlib import Path

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from instruments.errors import InputError, unknown
from rig.console.settings import Role
from rig.files.output import replacing
from rig.storage.places import user_folder

SHORTEST_PASSWORD = 8


class Account(BaseModel, frozen=True):
    role: Role
    salt: str
    scrypt: str = Field(pattern="^[0-9a-f]*$")

    def accepts(self, password: str) -> bool:
        return hmac.compare_digest(_hashed(password, self.salt), self.scrypt)


#: Takes as long to refuse as a real one, so that time does not tell which names exist.
NOBODY = Account(role=Role.VIEWER, salt="", scrypt="")
_FILE = TypeAdapter(dict[str, Account])


def _hashed(password: str, salt: str) -> str:
    """With one of the settings in OWASP's Password Storage Cheat Sheet."""
    text = unicodedata.normalize("NFKC", password).encode(errors="replace")
    return hashlib.scrypt(text, salt=salt.encode(), n=2**14, r=8, p=5).hex()


class Accounts:
    def __init__(self, path: Path | None) -> None:
        usual = os.environ.get("AIRRIG_ACCOUNTS") or user_folder() / "accounts.json"
        self.path = path or Path(usual)

    def read(self) -> dict[str, Account]:
        """A damaged file is an error: it must not open the console to everyone."""
        try:
            return _FILE.validate_json(self.path.read_bytes())
        except FileNotFoundError:
            return {}
        except (OSError, ValidationError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is no accounts file"
            raise InputError(f"{self.path}: the accounts cannot be read: {cause}.") from error

    def add(self, name: str, role: Role, password: str) -> None:
        if not re.fullmatch(r"\w([\w .@'-]{0,58}[\w.])?", name):
            raise InputError("a name has up to 60 letters, digits, spaces and . @ ' -")
        if len(password) < SHORTEST_PASSWORD:
            raise InputError(f"a password needs at least {SHORTEST_PASSWORD} characters.")
        salt = secrets.token_hex(16)
        account = Account(role=role, salt=salt, scrypt=_hashed(password, salt))
        self._write(self.read() | {name: account})

    def remove(self, name: str) -> None:
        accounts = self.read()
        if accounts.pop(name, None) is None:
            raise InputError(unknown("account", name, accounts))
        self._write(accounts)

    def _write(self, accounts: dict[str, Account]) -> None:
        with replacing(self.path) as partial:
            partial.chmod(0o600)
            partial.write_bytes(_FILE.dump_json(accounts, indent=2))
