"""The only way from a request to saved work. Every check on who may see or change it is here.

Without sign-in there is one planner, who owns everything.
"""

import logging
from pathlib import PurePosixPath

from flask import Flask, current_app, g

from netsched_core.formats.questions.account import Imported
from netsched_core.study.tables import Tables
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.database import ForbiddenError, NotFoundError
from netsched_core.workspace.store.names import LONGEST_NAME
from netsched_core.workspace.store.people import Account, Person
from netsched_core.workspace.store.sharing import Role
from netsched_core.workspace.store.studies import NO_STUDY, SavedStudy
from netsched_core.workspace.store.uploads import Upload, UploadStore
from netsched_core.workspace.workspace import Workspace

_REFUSALS = {
    Role.EDITOR: "You may view this study, but not change it. Duplicate it on the Studies page to "
    "work on your own copy.",
    Role.OWNER: "Only the study's owner may do that.",
}
_log = logging.getLogger("netsched")


def attach(server: Flask, workspace: Workspace, *, needs_sign_in: bool) -> None:
    server.extensions["netsched"] = workspace
    server.config["NEEDS_SIGN_IN"] = needs_sign_in


def visitor() -> Person | None:
    """None only where there is no sign-in."""
    return g.person if current_app.config["NEEDS_SIGN_IN"] else None


def role_in(study: str) -> Role:
    """A study that is not shared with the visitor looks like one that does not exist."""
    person = visitor()
    role = _workspace().sharing.roles_of(person).get(study) if person else Role.OWNER
    if role is None:
        _record("was refused", study)
        raise NotFoundError(f"{NO_STUDY} If it is a colleague's, ask them to share it with you.")
    return role


def open_study(study: str) -> OpenStudy:
    """To look at. Whoever asks, nothing can be saved through it."""
    _require(Role.VIEWER, study)
    return _workspace().open(study, read_only=True)


def edit_study(study: str) -> OpenStudy:
    """To change, or to start or stop a run on."""
    _require(Role.EDITOR, study)
    return _workspace().open(study)


def list_studies() -> list[tuple[SavedStudy, Role]]:
    """Deleted ones too, for their owner."""
    if (person := visitor()) is None:
        return [(saved, Role.OWNER) for saved in _workspace().studies.all()]
    roles = _workspace().sharing.roles_of(person)
    listed = ((saved, roles[saved.id]) for saved in _workspace().studies.all(among=roles))
    return [(saved, role) for saved, role in listed if role == Role.OWNER or not saved.deleted]


def create_study(name: str, tables: Tables) -> str:
    study = _workspace().studies.create(name, tables, _visitor_id())
    _record("created", study)
    return study


def duplicate_study(study: str) -> str:
    """The copy is the visitor's own, and private."""
    copy = _workspace().studies.duplicate(open_study(study).saved, _visitor_id())
    _record("duplicated", study)
    return copy


def delete_study(study: str) -> str:
    """Returns its name."""
    _require(Role.OWNER, study)
    opened = _workspace().open(study)
    opened.delete()
    _record("deleted", study)
    return opened.name


def restore_study(study: str) -> None:
    _require(Role.OWNER, study)
    _workspace().open(study, even_deleted=True).restore()
    _record("restored", study)


def members_of(study: str) -> dict[Person, Role]:
    _require(Role.VIEWER, study)
    return _workspace().sharing.members(study)


def colleagues_for(study: str) -> list[Account]:
    """Whom its owner may share it with."""
    _require_sharer(study)
    return [each for each in _workspace().people.accounts() if each.person.id != _visitor_id()]


def share_study(study: str, person: str, role: Role) -> None:
    _require_sharer(study)
    _workspace().sharing.share(study, person, role)
    _record(f"made {person!r} {role.name.lower()} of", study)


def unshare_study(study: str, person: str) -> None:
    _require_sharer(study)
    _workspace().sharing.unshare(study, person)
    _record(f"removed {person!r} from", study)


def is_administrator() -> bool:
    """One may hand studies over, and opens only those that they own or that are shared."""
    return visitor() is not None and g.is_administrator


def all_accounts() -> tuple[list[Account], int]:
    """And how many studies have no owner."""
    _require_administrator()
    return _workspace().people.accounts(), _workspace().sharing.unowned()


def hand_over_all(owner: str | None, heir: str) -> int:
    _require_administrator()
    studies = _workspace().sharing.hand_over_all(owner, heir)
    for study in studies:
        _record(f"handed {owner!r}'s place to {heir!r} as owner of", study)
    return len(studies)


def uploads() -> UploadStore:
    """The visitor's own."""
    return UploadStore(_workspace().database, _visitor_id())


def read_upload(upload: Upload) -> Imported:
    return _workspace().read(upload, edit_study(upload.study) if upload.study else None)


def suggested_name(upload: Upload) -> str:
    stem = PurePosixPath(upload.file_names[0]).stem if len(upload.file_names) == 1 else ""
    return stem[:LONGEST_NAME].strip() or "New study"


def model_is_ready() -> bool:
    return _workspace().model_ready.is_set()


def server_problems() -> list[str]:
    return _workspace().problems()


def _workspace() -> Workspace:
    workspace: Workspace = current_app.extensions["netsched"]
    return workspace


def _visitor_id() -> str | None:
    person = visitor()
    return person.id if person else None


def _require(role: Role, study: str) -> None:
    if role_in(study) < role:
        _record("was refused a change to", study)
        raise ForbiddenError(_REFUSALS[role])


def _require_sharer(study: str) -> None:
    if visitor() is None:
        raise ForbiddenError("Sharing needs a server with sign-in.")
    _require(Role.OWNER, study)


def _require_administrator() -> None:
    if not is_administrator():
        raise ForbiddenError("Only an administrator may do that.")


def _record(deed: str, study: str) -> None:
    _log.info("%s %s study %.40r", visitor() or "The planner", deed, study)
