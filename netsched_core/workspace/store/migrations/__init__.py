"""The store's schema, as the steps from each version to the next."""

import sqlite3
from collections.abc import Callable

from netsched_core.workspace.store.migrations import version_1, version_2

Step = str | Callable[[sqlite3.Connection], None]

# Entry n takes a store from version n to n + 1. Add entries; never edit a released one.
MIGRATIONS: tuple[tuple[Step, ...], ...] = (version_1.STEPS, version_2.STEPS)
