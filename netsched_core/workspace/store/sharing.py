"""Who owns each study, and who else may view or edit it."""

import sqlite3
from enum import IntEnum

from netsched_core.errors import NetschedError
from netsched_core.workspace.store.database import Database
from netsched_core.workspace.store.people import PERSON_COLUMNS, Person


class Role(IntEnum):
    """Each may do all that the one before may. Shares store the names."""

    VIEWER = 1
    EDITOR = 2
    OWNER = 3


class SharingStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def roles_of(self, person: Person) -> dict[str, Role]:
        """By study. One that is missing here does not exist for this person."""
        with self._database.reading() as connection:
            rows = connection.execute(
                "SELECT study, role FROM shares WHERE person = :person "
                "UNION ALL SELECT id, 'OWNER' FROM studies WHERE owner = :person",
                {"person": person.id},
            )
            return {study: Role[role] for study, role in rows}

    def members(self, study: str) -> dict[Person, Role]:
        """The owner first."""
        with self._database.reading() as connection:
            rows = connection.execute(
                f"SELECT {PERSON_COLUMNS}, role FROM people JOIN ("
                "SELECT person, role FROM shares WHERE study = :study "
                "UNION ALL SELECT owner, 'OWNER' FROM studies WHERE id = :study"
                ") ON id = person ORDER BY role != 'OWNER', lower(name), email",
                {"study": study},
            )
            return {Person(*person): Role[role] for *person, role in rows}

    def share(self, study: str, person: str, role: Role) -> None:
        """`person` is an id. A former owner stays an editor."""
        with self._database.writing() as connection:
            _require_known(connection, person)
            (owner,) = connection.execute(
                "SELECT owner FROM studies WHERE id = ?", (study,)
            ).fetchone()
            if person == owner:
                raise NetschedError("You already own this study.")
            connection.execute("DELETE FROM shares WHERE study = ? AND person = ?", (study, person))
            if role == Role.OWNER:
                connection.execute("UPDATE studies SET owner = ? WHERE id = ?", (person, study))
                person, role = owner, Role.EDITOR
            connection.execute("INSERT INTO shares VALUES (?, ?, ?)", (study, person, role.name))

    def unshare(self, study: str, person: str) -> None:
        with self._database.writing() as connection:
            connection.execute("DELETE FROM shares WHERE study = ? AND person = ?", (study, person))

    def unowned(self) -> int:
        """How many studies were made without sign-in."""
        with self._database.reading() as connection:
            rows = connection.execute("SELECT count(*) FROM studies WHERE owner IS NULL")
            return int(rows.fetchone()[0])

    def hand_over_all(self, owner: str | None, heir: str) -> list[str]:
        """Give the heir every study of the owner, or of no one. Returns the studies' ids.

        The former owner keeps no access to them, and other people's shares stand.
        """
        if owner == heir:
            raise NetschedError("Choose two different people.")
        with self._database.writing() as connection:
            _require_known(connection, heir)
            owned = "SELECT id FROM studies WHERE owner IS ?"
            studies = [study for (study,) in connection.execute(owned, (owner,))]
            connection.execute(
                f"DELETE FROM shares WHERE person = ? AND study IN ({owned})", (heir, owner)
            )
            connection.execute("UPDATE studies SET owner = ? WHERE owner IS ?", (heir, owner))
        return studies


def _require_known(connection: sqlite3.Connection, person: str) -> None:
    if connection.execute("SELECT 1 FROM people WHERE id = ?", (person,)).fetchone() is None:
        raise NetschedError("Choose someone from the list of those who have signed in.")
