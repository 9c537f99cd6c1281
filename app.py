"""Builds and launches the dashboard. `python app.py` and `netsched serve` both start here."""

import threading
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING

from netsched_core.errors import NetschedError

# A job's process imports this file again, so what is slow to load is imported where it is used.
if TYPE_CHECKING:
    from dash import Dash

    from netsched_core.workspace.workspace import Workspace

ROOT = Path(__file__).resolve().parent
DEFAULT_PORT = 8050
# Pricing a large study holds a thread, and the other pages must go on answering.
_THREADS = 16


def create_app(workspace: "Workspace", *, loopback_only: bool = True) -> "Dash":
    """The dashboard on one workspace. Each call gives an independent app."""
    if TYPE_CHECKING or not __package__:
        from pages.site import build_site
    else:
        from .pages.site import build_site

    return build_site(workspace, ROOT / "assets", loopback_only=loopback_only)


def serve(
    *,
    host: str = "127.0.0.1",
    port: int = DEFAULT_PORT,
    data_dir: Path | None = None,
    open_browser: bool = True,
) -> None:
    """Serve until Ctrl+C. Port 0 takes any free one."""
    from waitress.server import create_server

    from netsched_core.study.limits import MEGABYTE, MOST_UPLOAD_BYTES
    from netsched_core.workspace.workspace import Workspace

    host = "127.0.0.1" if host == "localhost" else host
    workspace = Workspace(data_dir)
    loopback_only = host in ("127.0.0.1", "::1")
    app = create_app(workspace, loopback_only=loopback_only)
    try:
        server = create_server(
            app.server,
            host=host,
            port=port,
            threads=_THREADS,
            max_request_body_size=MOST_UPLOAD_BYTES + MEGABYTE,
            ident="netsched",
        )
    except (OSError, ValueError) as fault:
        raise NetschedError(
            f"Cannot listen on {host} port {port} ({fault}). If netsched is running already, open "
            f"http://{host}:{port} in your browser. Otherwise choose another port with --port."
        ) from None
    name = f"[{host}]" if ":" in host else host
    address = f"http://{name}:{getattr(server, 'effective_port', port)}"
    with workspace:
        print(f"netsched is at {address}")
        print(f"Studies are saved in {workspace.folder}")
        if not loopback_only:
            print("There is no sign-in: anyone who can reach this address can change every study.")
        print("Keep this window open while you work. Ctrl+C stops netsched.", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.run()


if __name__ == "__main__":
    try:
        serve()
    except NetschedError as error:
        raise SystemExit(str(error)) from None
