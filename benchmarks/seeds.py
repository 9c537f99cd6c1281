"""Studies of the report's size, on five seeds each."""

from benchmarks.common import print_table
from benchmarks.runs import HEADINGS, run_row

if __name__ == "__main__":
    names = ("massachusetts-16", "massachusetts-32")
    print_table(HEADINGS, (run_row(name, 30, seed=seed) for name in names for seed in range(5)))
