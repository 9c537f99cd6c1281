"""Everything that one data folder holds."""

import threading
from pathlib import Path
from types import TracebackType

import platformdirs

from netsched_core.formats.account import Imported
from netsched_core.formats.read import import_files
from netsched_core.traffic.warmup import compile_kernels
from netsched_core.workspace.analyses import ANALYSIS_JOBS
from netsched_core.workspace.database import Database, NotFoundError, StoreError
from netsched_core.workspace.memo import Memo
from netsched_core.workspace.opened import Caches, OpenStudy
from netsched_core.workspace.runner import Runner
from netsched_core.workspace.studies import StudyStore
from netsched_core.workspace.tasks import KINDS
from netsched_core.workspace.uploads import Upload, UploadStore


class Workspace:
    """Queued jobs run while it is entered as a context manager."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or platformdirs.user_data_path("netsched", appauthor=False)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as fault:
            raise StoreError(
                f"The data folder {self.folder} could not be made ({fault.strerror}). "
                "Name another with --data-dir."
            ) from fault
        self.database = Database(self.folder.resolve() / "netsched.sqlite")
        self.database.migrate()
        self.studies = StudyStore(self.database)
        self.uploads = UploadStore(self.database)
        self.model_ready = threading.Event()
        self._caches = Caches()
        self._imports: Memo[Imported] = Memo(3)
        self._runner = Runner(self.database, KINDS | ANALYSIS_JOBS)

    def __enter__(self) -> "Workspace":
        self._runner.start()
        threading.Thread(target=self._warm_up, name="warm-up", daemon=True).start()
        return self

    def __exit__(
        self, kind: type | None, fault: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._runner.close()

    def open(self, study: str, *, even_deleted: bool = False) -> OpenStudy:
        saved = self.studies.get(study)
        if saved.deleted and not even_deleted:
            raise NotFoundError("This study was deleted. It can be restored on the Studies page.")
        return OpenStudy(self.database, saved, self._caches)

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

    def _warm_up(self) -> None:
        try:
            compile_kernels()
        finally:
            self.model_ready.set()
