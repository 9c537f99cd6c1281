"""Makes the local environment, `.venv`, with Python alone. Run it to get the developer tools."""

import hashlib
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / ".venv"
PYTHON = FOLDER / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
OLDEST_PYTHON = (3, 11)


def install(*, for_development: bool) -> None:
    """Install netsched, unless this same project file was installed here before."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"netsched needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamps = [FOLDER / "installed-dev.txt"]
    if not for_development:
        stamps.append(FOLDER / "installed.txt")
    if any(stamp.exists() and stamp.read_text("ascii") == wanted for stamp in stamps):
        return
    print("Installing netsched into .venv. It takes a few minutes, once.", flush=True)
    if not (FOLDER / "pyvenv.cfg").exists():
        venv.create(FOLDER, with_pip=True, symlinks=sys.platform != "win32")
    target = ".[dev]" if for_development else "."
    if run("-m", "pip", "install", "--quiet", "--prefer-binary", "--editable", target):
        sys.exit("The install failed. Behind a firewall, see 'Installing' in docs/deployment.md.")
    stamps[-1].write_text(wanted, "ascii")


def run(*arguments: str, folder: Path | None = ROOT) -> int:
    """Run the environment's Python, and return its exit code."""
    with subprocess.Popen([PYTHON, *arguments], cwd=folder) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:
            # The child got the same Ctrl+C, and may have work to put away.
            return process.wait()


if __name__ == "__main__":
    install(for_development=True)
