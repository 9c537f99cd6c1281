"""The first store. It is released, so nothing here may change."""

APPLICATION_ID = int.from_bytes(b"nsch")
"""Marks a SQLite file as a store or a backup of one."""

STEPS = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    "CREATE TABLE people (id TEXT PRIMARY KEY, email TEXT NOT NULL, signed_in REAL NOT NULL)",
    """CREATE TABLE sessions (
        token_hash TEXT PRIMARY KEY, person TEXT NOT NULL REFERENCES people,
        expires REAL NOT NULL)""",
    """CREATE TABLE studies (
        id TEXT PRIMARY KEY, name TEXT NOT NULL, owner TEXT REFERENCES people,
        revision INTEGER NOT NULL DEFAULT 1, inputs_revision INTEGER NOT NULL DEFAULT 1,
        changed REAL NOT NULL, deleted REAL)""",
    """CREATE TABLE shares (
        study TEXT NOT NULL REFERENCES studies, person TEXT NOT NULL REFERENCES people,
        role TEXT NOT NULL, PRIMARY KEY (person, study))""",
    """CREATE TABLE study_tables (
        study TEXT NOT NULL REFERENCES studies, name TEXT NOT NULL,
        row_count INTEGER NOT NULL, content BLOB NOT NULL, PRIMARY KEY (study, name))""",
    """CREATE TABLE plans (
        position INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,
        study TEXT NOT NULL REFERENCES studies, name TEXT NOT NULL,
        revision INTEGER NOT NULL DEFAULT 1, starts TEXT NOT NULL,
        locked TEXT NOT NULL DEFAULT '[]', origin TEXT, deleted REAL)""",
    "CREATE UNIQUE INDEX plan_names ON plans (study, name) WHERE deleted IS NULL",
    """CREATE TABLE jobs (
        position INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,
        study TEXT NOT NULL REFERENCES studies, kind TEXT NOT NULL, options TEXT NOT NULL,
        state TEXT NOT NULL DEFAULT 'queued', stop_asked REAL, progress TEXT, result TEXT,
        error TEXT, trace TEXT, inputs_hash TEXT NOT NULL, settings TEXT,
        version TEXT NOT NULL, created REAL NOT NULL)""",
    "CREATE INDEX jobs_by_study ON jobs (study, kind)",
    "CREATE INDEX jobs_by_state ON jobs (state)",
    """CREATE TABLE uploads (
        id TEXT PRIMARY KEY, study TEXT REFERENCES studies, only_table TEXT,
        corrections TEXT NOT NULL, created REAL NOT NULL, owner TEXT REFERENCES people)""",
    """CREATE TABLE upload_files (
        upload TEXT NOT NULL REFERENCES uploads ON DELETE CASCADE,
        name TEXT NOT NULL, content BLOB NOT NULL)""",
    "CREATE TABLE preferences (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
)
