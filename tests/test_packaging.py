import shutil
import subprocess
import sys
import zipfile

from tests.support import ROOT

SHIPPED = ("netsched_core", "pages", "assets", "data")


def test_the_wheel_holds_everything_under_its_own_two_names(tmp_path):
    source = tmp_path / "source"
    for folder in SHIPPED:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("app.py", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        source,
    ]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}

    wanted = {"netsched/app.py"}
    for folder in SHIPPED:
        prefix = "" if folder == "netsched_core" else "netsched/"
        files = (path for path in (source / folder).rglob("*") if path.is_file())
        wanted |= {prefix + path.relative_to(source).as_posix() for path in files}
    assert names == wanted
