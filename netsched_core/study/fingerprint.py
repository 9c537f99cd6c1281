"""A hash of a study's inputs, to tell whether a result still belongs to them."""

import hashlib
import json

from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Tables


def fingerprint(tables: Tables) -> str:
    """SHA-256 of the cells that the model reads, whatever file they came from.

    Plans are outputs as much as inputs, so they count only where they set the default calendar.
    """
    digest = hashlib.sha256()
    has_calendar = "periods" in tables and not tables["periods"].cells.empty
    for name, schema in SCHEMA.items():
        if name not in tables or (name == "plans" and has_calendar):
            continue
        cells = tables[name].cells
        for column in sorted(column.name for column in schema.columns if column.name in cells):
            texts = cells[column].tolist()
            # A blank column means what a missing one does, so adding to the schema changes no hash.
            if any(texts):
                digest.update(json.dumps([name, column, texts]).encode())
    return digest.hexdigest()
