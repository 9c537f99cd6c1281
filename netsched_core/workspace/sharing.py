"""Who owns each study, and who else may view or edit it."""

from enum import IntEnum

from netsched_core.errors import NetschedError
from netsched_core.workspace.database import Database
from netsched_core.workspace.people import Person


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
                "SELECT id, email, role FROM people JOIN ("
                "SELECT person, role FROM shares WHERE study = :study "
                "UNION ALL SELECT owner, 'OWNER' FROM studies WHERE id = :study"
                ") ON id = person ORDER BY role != 'OWNER', email",
                {"study": study},
            )
            return {Person(id, email): Role[role] for id, email, role in rows}

    def share(self, study: str, email: str, role: Role) -> None:
        """With whoever last signed in under that address. A former owner stays an editor."""
        with self._database.writing() as connection:
            found = connection.execute(
                "SELECT id FROM people WHERE email = ? ORDER BY signed_in DESC",
                (email.strip().lower(),),
            ).fetchone()
            if found is None:
                raise NetschedError(
                    f"No one has signed in as {email.strip()}. Check the address, or ask them to "
                    "open netsched once."
                )
            (owner,) = connection.execute(
                "SELECT owner FROM studies WHERE id = ?", (study,)
            ).fetchone()
            (person,) = found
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

    def adopt_unowned(self, person: Person) -> int:
        """Give the person the studies that were made without sign-in, and say how many."""
        with self._database.writing() as connection:
            return connection.execute(
                "UPDATE studies SET owner = ? WHERE owner IS NULL", (person.id,)
            ).rowcount
