import sqlite3
import time
from contextlib import closing

from tests.browser.planner import town_files

PUBLIC_URL = "https://netsched.example.org"


def town(**changes):
    return {file["name"]: file["buffer"] for file in town_files(**changes)}


def dump(workspace):
    with closing(sqlite3.connect(workspace.database.path)) as connection:
        return list(connection.iterdump())


def until(reached):
    for _ in range(4000):
        if found := reached():
            return found
        time.sleep(0.03)
    raise AssertionError("What was awaited never happened.")
