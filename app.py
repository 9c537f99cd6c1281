"""Builds and launches the dashboard. `python app.py` and `netsched serve` both start here."""

import logging
import signal
import threading
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING

from netsched_core.errors import NetschedError
from netsched_core.version import VERSION

# A job's process imports this file again, so what is slow to load is imported where it is used.
if TYPE_CHECKING:
    from dash import Dash

    from netsched_core.workspace.workspace import Workspace
    from pages.server.settings import SignInSettings

ROOT = Path(__file__).resolve().parent
DEFAULT_PORT = 8050


def create_app(workspace: "Workspace", sign_in: "SignInSettings | None" = None) -> "Dash":
    """The dashboard on one workspace. Each call gives an independent app."""
    if TYPE_CHECKING or not __package__:
        from pages.site import build_site
    else:
        from .pages.site import build_site

    return build_site(workspace, ROOT / "assets", sign_in)


def serve(
    *,
    host: str = "127.0.0.1",
    port: int = DEFAULT_PORT,
    data_dir: Path | None = None,
    open_browser: bool = True,
) -> None:
    """Serve until Ctrl+C. Port 0 takes any free one."""
    from netsched_core.workspace.store.folder import claimed, data_folder
    from netsched_core.workspace.workspace import Workspace

    if TYPE_CHECKING or not __package__:
        from pages.server import listening, logs, settings
    else:
        from .pages.server import listening, logs, settings

    folder = data_folder(data_dir)
    sign_in = settings.read_settings(folder)
    # In this order, a server that is refused has touched neither the log nor the store.
    with (
        claimed(folder),
        listening.listen(host, port, sign_in) as listener,
        logs.logging_to(folder),
        Workspace(folder) as workspace,
    ):
        server = listening.web_server(create_app(workspace, sign_in).server, listener)
        address = listening.address_of(listener)
        log = logging.getLogger("netsched")
        log.info("netsched %s is at %s, sign-in %s", VERSION, address, "on" if sign_in else "off")
        print(f"netsched is at {address}")
        if sign_in:
            address = sign_in.public_url
            print(f"Planners sign in at {address}")
        print(f"Studies and the log are saved in {folder}")
        print("Keep this window open while you work. Ctrl+C stops netsched.", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        if threading.current_thread() is threading.main_thread():
            # A service manager's request to stop is as good as Ctrl+C.
            signal.signal(signal.SIGTERM, signal.default_int_handler)
        server.run()
        log.info("netsched is stopping")


if __name__ == "__main__":
    try:
        serve()
    except NetschedError as error:
        raise SystemExit(str(error)) from None
