"""The default data folder on Windows.

Python from the Microsoft Store redirects what it creates under %LOCALAPPDATA% into its own package,
which goes when that Python does. Release 0.1.0 kept the store there.
"""

import os
import shutil
import sys
from pathlib import Path

from netsched_core.workspace.store.database import StoreError
from netsched_core.workspace.store.folder import STORE_NAME, claimed

_REDIRECTED = "Packages/PythonSoftwareFoundation.*/LocalCache/Local/netsched"
_SIGN_IN = "sign-in.toml"


def default_folder() -> Path:
    """On its first use, it gets a copy of the earlier folder that was saved to last."""
    folder = Path.home() / "netsched-data"
    if folder.exists():
        return folder
    local = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    places = {place.resolve() for place in (local / "netsched", *local.glob(_REDIRECTED))}
    earlier = sorted((place for place in places if _kept_in(place)), key=_last_saved, reverse=True)
    if earlier:
        _copy(earlier[0], folder)
        _say(f"Your studies were copied from {earlier[0]} to {folder}, where they are now kept.")
        for other in earlier[1:]:
            _say(f'{other} holds older studies. To open those, add --data-dir "{other}".')
    return folder


def _kept_in(place: Path) -> list[Path]:
    """The store's log may hold its last saves, and without its settings a server would be open."""
    names = (STORE_NAME, f"{STORE_NAME}-wal", _SIGN_IN, f"{_SIGN_IN}.txt")
    return [place / name for name in names if (place / name).is_file()]


def _last_saved(place: Path) -> float:
    return max(file.stat().st_mtime for file in _kept_in(place))


def _copy(earlier: Path, folder: Path) -> None:
    draft = folder.with_name(f"{folder.name}.partial")
    with claimed(earlier):
        try:
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir(0o700)
            for file in _kept_in(earlier):
                with file.open("rb") as source, (draft / file.name).open("wb") as copy:
                    shutil.copyfileobj(source, copy)
                    copy.flush()
                    os.fsync(copy.fileno())
            draft.rename(folder)
        except OSError as fault:
            raise StoreError(
                f"Your studies could not be copied from {earlier} to {folder} ({fault.strerror}). "
                f'Make room and try again, or use them where they are with --data-dir "{earlier}".'
            ) from fault


def _say(text: str) -> None:
    print(text, file=sys.stderr)
