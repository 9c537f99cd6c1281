"""Receives uploaded files."""

from pathlib import PureWindowsPath

from flask import Blueprint, Response, jsonify, request

from netsched_core.errors import NetschedError
from netsched_core.formats.sources import SourceFile, check_upload_size
from netsched_core.study.schema import SCHEMA
from netsched_core.workspace.editing.import_merge import needs_no_review

from ..build.entry import MORE_FILES, take_files
from ..shared import access
from ..shared.addresses import study_url

routes = Blueprint("imports", __name__)


@routes.post("/imports")
def receive_files() -> Response:
    """Answers with the page to go to: the review, or the study if there is nothing to review."""
    files = [
        # A name is only a label. Windows paths split at either kind of slash.
        SourceFile(PureWindowsPath(sent.filename or "").name or "file", sent.read())
        for sent in request.files.getlist("files")
    ]
    study, table = request.form.get("study"), request.form.get("table")
    if not files or table not in (None, MORE_FILES, *SCHEMA):
        raise NetschedError("No file arrived. Choose it again.")
    check_upload_size([len(file.data) for file in files])
    if url := take_files(files, study, table):
        return jsonify(url=url)
    uploads = access.uploads()
    upload = uploads.get(uploads.add(files, study and access.edit_study(study).id, table))
    imported = access.read_upload(upload)
    if study or not needs_no_review(imported):
        return jsonify(url=f"/imports/{upload.id}")
    created = access.create_study(access.suggested_name(upload), imported.tables)
    uploads.discard(upload.id)
    return jsonify(url=study_url(created))
