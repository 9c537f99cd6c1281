"""Hundreds of projects on real networks.

python -m benchmarks.district [STUDY[:SECONDS] ...]
"""

import sys

from benchmarks.common import print_table
from benchmarks.runs import HEADINGS, run_row

TIME_LIMITS = {"anaheim-60": 20, "lima-100": 30, "chicago-200": 60}

if __name__ == "__main__":
    cases = (text.partition(":") for text in sys.argv[1:] or TIME_LIMITS)
    rows = (run_row(name, int(seconds or TIME_LIMITS[name])) for name, _, seconds in cases)
    print_table(HEADINGS, rows)
