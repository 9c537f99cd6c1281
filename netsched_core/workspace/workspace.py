"""Everything that one data folder holds."""

import shutil
import threading
from contextlib import ExitStack
from pathlib import Path
from types import TracebackType

from netsched_core.formats.questions.account import Imported
from netsched_core.formats.read import import_files
from netsched_core.traffic.warmup import compile_kernels
from netsched_core.workspace.memo import Memo
from netsched_core.workspace.opened import Caches, OpenStudy
from netsched_core.workspace.running.analyses import ANALYSIS_JOBS
from netsched_core.workspace.running.runner import Runner
from netsched_core.workspace.running.tasks import KINDS
from netsched_core.workspace.store.automatic_backups import backing_up_daily
from netsched_core.workspace.store.database import Database, NotFoundError, StoreError
from netsched_core.workspace.store.folder import LEAST_FREE_BYTES, data_folder
from netsched_core.workspace.store.people import PeopleStore
from netsched_core.workspace.store.sharing import SharingStore
from netsched_core.workspace.store.startup import ready_store
from netsched_core.workspace.store.studies import StudyStore
from netsched_core.workspace.store.uploads import Upload, UploadStore


class Workspace:
    """Jobs run and backups are taken while it is entered. Claim the folder first."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = data_folder(folder)
        self.database = ready_store(self.folder)
        self.studies = StudyStore(self.database)
        self.uploads = UploadStore(self.database)
        self.people = PeopleStore(self.database)
        self.sharing = SharingStore(self.database)
        self.model_ready = threading.Event()
        self._caches = Caches()
        self._imports: Memo[Imported] = Memo(3)
        self._runner = Runner(self.database, KINDS | ANALYSIS_JOBS)
        self._entered = ExitStack()

    def __enter__(self) -> "Workspace":
        self._entered.enter_context(self.database.held_open())
        self._entered.enter_context(backing_up_daily(self.folder))
        self._runner.start()
        self._entered.callback(self._runner.close)
        threading.Thread(target=self._warm_up, name="warm-up", daemon=True).start()
        return self

    def __exit__(
        self, kind: type | None, fault: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._entered.close()

    def open(self, study: str, *, even_deleted: bool = False, read_only: bool = False) -> OpenStudy:
        saved = self.studies.get(study)
        if saved.deleted and not even_deleted:
            raise NotFoundError("This study was deleted. Its owner can restore it under Studies.")
        return OpenStudy(Database(self.database.path, read_only=read_only), saved, self._caches)

    def read(self, upload: Upload, into: OpenStudy | None) -> Imported:
        """The upload's files under its corrections, beside the tables of the study they join."""
        return self._imports.get(
            (upload.id, upload.corrections, into and into.saved.inputs_revision),
            lambda: import_files(
                self.uploads.files(upload.id),
                upload.corrections,
                existing=into.inputs.tables if into else None,
            ),
        )

    def problems(self) -> list[str]:
        """What keeps the server from saving or running, or soon will."""
        found = [] if self._runner.is_running else ["Runs are not being started."]
        try:
            with self.database.reading() as connection:
                connection.execute("SELECT count(*) FROM studies")
            if shutil.disk_usage(self.folder).free < LEAST_FREE_BYTES:
                found.append("The data folder's disk is nearly full.")
        except (StoreError, OSError):
            found.append("The saved studies cannot be read.")
        return found

    def _warm_up(self) -> None:
        try:
            compile_kernels()
        finally:
            self.model_ready.set()
