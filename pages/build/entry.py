"""The ways into the guided path. Its own modules load when first used, as they are slow to."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from dash import Input, Output, State

from netsched_core.formats.sources import SourceFile
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.builds import NO_BUILD
from netsched_core.workspace.store.database import NotFoundError
from netsched_core.workspace.store.names import LONGEST_NAME

from ..shared import access
from ..shared.addresses import Address, study_url
from ..shared.callbacks import Callbacks, Data
from ..shared.widgets import Node

SAMPLE = Path(__file__).resolve().parents[2] / "data" / "district_sample"
MORE_FILES = "build"
"""An upload's `table`, when its files join a build."""
callbacks = Callbacks()
callbacks.in_browser("prepareBuildMap", Input("build-map", "relayoutData"))
callbacks.in_browser("showChosenProject", Input("build-source", "data"))


def is_unfinished(opened: OpenStudy) -> bool:
    return opened.build_store.exists and opened.build_store.saved_revision is None


def take_files(files: Sequence[SourceFile], study: str | None, table: str | None) -> str | None:
    """Start or add to a build, and return its page; or None if the files are for the importer."""
    from netsched_core.building.district import needs_building

    if table == MORE_FILES:
        store = access.edit_study(study or "").build_store
        if not store.exists:
            raise NotFoundError(NO_BUILD)
        store.add_files(files)
        # The address must change for the page to be drawn again.
        return study_url(store.study, "build", "roads", files=store.choices()["files"][:6])
    if study or not needs_building(files):
        return None
    stem = PurePosixPath(files[0].name).stem[:LONGEST_NAME].strip() if len(files) == 1 else ""
    return _start(stem or "New study", files)


def start_sample() -> str:
    paths = sorted(path for path in SAMPLE.iterdir() if path.suffix != ".md")
    return _start("Sample county (made up)", [SourceFile(p.name, p.read_bytes()) for p in paths])


def _start(name: str, files: Sequence[SourceFile]) -> str:
    study = access.create_study(name, {})
    access.edit_study(study).build_store.add_files(files)
    return study_url(study, "build", "roads")


def layout(opened: OpenStudy, address: Address) -> Node:
    from . import page

    return page.layout(opened, address)


@callbacks(Input("build-action", "data"), State("build-source", "data"))
def act_on_build(sent: Data, source: Data) -> None:
    from . import page

    page.act(sent, source)


@callbacks(
    Output("build-status", "children"),
    Input("build-clock", "n_intervals"),
    State("build-source", "data"),
)
def follow_build(ticks: int, source: Data) -> Node:
    from . import page

    return page.follow(ticks, source)
