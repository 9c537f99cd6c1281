"""From version 1 to version 2."""

import sqlite3


def _keep_figures(connection: sqlite3.Connection) -> None:
    # Here, so that a backup does not wait for the model to load.
    from netsched_core.workspace.store.migrations.version_1_studies import restate_study

    for (study,) in connection.execute("SELECT id FROM studies").fetchall():
        restate_study(connection, study)


STEPS = (
    _keep_figures,
    "ALTER TABLE people ADD COLUMN name TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE people ADD COLUMN username TEXT NOT NULL DEFAULT ''",
    """CREATE TABLE builds (
        study TEXT PRIMARY KEY REFERENCES studies ON DELETE CASCADE, choices TEXT NOT NULL,
        saved_revision INTEGER)""",
    """CREATE TABLE build_files (
        study TEXT NOT NULL REFERENCES builds ON DELETE CASCADE, name TEXT NOT NULL,
        content BLOB NOT NULL, PRIMARY KEY (study, name))""",
    """CREATE TABLE build_steps (
        study TEXT NOT NULL REFERENCES builds ON DELETE CASCADE, step TEXT NOT NULL,
        key TEXT NOT NULL, content BLOB NOT NULL, PRIMARY KEY (study, step))""",
    """CREATE TABLE changes (
        position INTEGER PRIMARY KEY AUTOINCREMENT,
        study TEXT NOT NULL REFERENCES studies ON DELETE CASCADE, tables TEXT NOT NULL,
        plans TEXT NOT NULL DEFAULT '[]', undone INTEGER NOT NULL DEFAULT 0)""",
    "CREATE INDEX changes_by_study ON changes (study)",
    """CREATE TABLE change_tables (
        change INTEGER NOT NULL REFERENCES changes ON DELETE CASCADE, name TEXT NOT NULL,
        row_count INTEGER, content BLOB, PRIMARY KEY (change, name))""",
)
