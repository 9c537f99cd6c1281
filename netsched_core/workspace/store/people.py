"""The people who have signed in, and their browsers' sessions."""

import hashlib
import secrets
import time
from dataclasses import astuple, dataclass
from typing import NamedTuple

from netsched_core.workspace.store.database import Database

SESSION_SECONDS = 12 * 3600
PERSON_COLUMNS = "id, email, name, username"


@dataclass(frozen=True)
class Person:
    id: str
    """The provider's own, which is never changed or given to another. Only this grants access."""
    email: str
    name: str = ""
    username: str = ""
    """What they type to sign in. Entra ID does not verify `email`, so this is the one to show."""

    @property
    def label(self) -> str:
        """Two people may have the same one."""
        account = self.username or self.email
        return f"{self.name} ({account})" if self.name else account

    def __str__(self) -> str:
        """For the log, where a name must not pass for more lines."""
        return f"{self.username or self.email!r} {self.id!r}"


class Account(NamedTuple):
    person: Person
    signed_in: float
    """When they last did."""
    studies: int
    """How many they own, deleted ones included."""


class PeopleStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def sign_in(self, person: Person) -> str:
        """A new session's token. Only its hash is kept, so a copy of the store lets no one in."""
        token, now = secrets.token_urlsafe(32), time.time()
        with self._database.writing() as connection:
            connection.execute("DELETE FROM sessions WHERE expires < ?", (now,))
            connection.execute(
                f"INSERT INTO people ({PERSON_COLUMNS}, signed_in) VALUES (?, ?, ?, ?, ?) "
                "ON CONFLICT (id) DO UPDATE SET email = excluded.email, name = excluded.name, "
                "username = excluded.username, signed_in = excluded.signed_in",
                (*astuple(person), now),
            )
            connection.execute(
                "INSERT INTO sessions VALUES (?, ?, ?)",
                (_hashed(token), person.id, now + SESSION_SECONDS),
            )
        return token

    def holder_of(self, token: str) -> Person | None:
        with self._database.reading() as connection:
            row = connection.execute(
                f"SELECT {PERSON_COLUMNS} FROM sessions JOIN people ON id = person "
                "WHERE token_hash = ? AND expires > ?",
                (_hashed(token), time.time()),
            ).fetchone()
        return Person(*row) if row else None

    def accounts(self) -> list[Account]:
        """Everyone who has signed in, by name."""
        with self._database.reading() as connection:
            rows = connection.execute(
                f"SELECT {PERSON_COLUMNS}, signed_in, "
                "(SELECT count(*) FROM studies WHERE owner = people.id) FROM people"
            )
            accounts = [Account(Person(*person), when, owned) for *person, when, owned in rows]
        return sorted(accounts, key=lambda account: account.person.label.casefold())

    def sign_out(self, token: str) -> None:
        with self._database.writing() as connection:
            connection.execute("DELETE FROM sessions WHERE token_hash = ?", (_hashed(token),))


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
