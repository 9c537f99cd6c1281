"""The only way from a request to saved work. Checks on who may see or change it belong here."""

from pathlib import PurePosixPath

from flask import current_app

from netsched_core.formats.account import Imported
from netsched_core.study.tables import Tables
from netsched_core.workspace.names import LONGEST_NAME
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.studies import SavedStudy
from netsched_core.workspace.uploads import Upload, UploadStore
from netsched_core.workspace.workspace import Workspace

EXTENSION = "netsched"


def _workspace() -> Workspace:
    workspace: Workspace = current_app.extensions[EXTENSION]
    return workspace


def open_study(study: str) -> OpenStudy:
    """To look at."""
    return _workspace().open(study)


def edit_study(study: str, *, even_deleted: bool = False) -> OpenStudy:
    """To change, or to start or stop a run on."""
    return _workspace().open(study, even_deleted=even_deleted)


def list_studies() -> list[SavedStudy]:
    return _workspace().studies.all()


def create_study(name: str, tables: Tables) -> str:
    return _workspace().studies.create(name, tables)


def uploads() -> UploadStore:
    return _workspace().uploads


def read_upload(upload: Upload) -> Imported:
    return _workspace().read(upload, edit_study(upload.study) if upload.study else None)


def suggested_name(upload: Upload) -> str:
    stem = PurePosixPath(upload.file_names[0]).stem if len(upload.file_names) == 1 else ""
    return stem[:LONGEST_NAME].strip() or "New study"


def model_is_ready() -> bool:
    return _workspace().model_ready.is_set()
