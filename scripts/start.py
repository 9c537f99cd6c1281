"""Installs netsched if need be, and opens the dashboard. Takes the flags of `netsched serve`."""

import sys

from environment import install, run

if __name__ == "__main__":
    install(for_development=False)
    sys.exit(run("-m", "netsched_core", "serve", *sys.argv[1:], folder=None))
