"""Runs the benchmarks: all of them, or those named.

python -m benchmarks [NAME ...]
"""

import argparse
import os
import platform
import subprocess
import sys

from benchmarks.common import SHARED

# Each runs in its own process, so that one's caches and peak memory do not color the next.
NAMES = {
    "assignment": [],
    "resolves": [],
    "proofs": [],
    "design": [],
    "seeds": [],
    "rivals": [],
    "ablation": [],
    "district": [],
    "dated": [],
    "building": [],
    "demand": [],
    "scaling": [],
    "stopping": [],
    "analyses": [],
    "dashboard": ["--projects", "500", str(SHARED / "studies" / "lima-100")],
    "load": [],
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    names = parser.parse_args().names or list(NAMES)
    if unknown := set(names) - set(NAMES):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    if not SHARED.is_dir():
        parser.error("the reference data in ../shared is not here")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failures = 0
    for name in names:
        print(f"\n## {name}", flush=True)
        failures += subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *NAMES[name]]) != 0
    return failures


if __name__ == "__main__":
    sys.exit(main())
