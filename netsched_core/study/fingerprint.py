"""A hash of a study's inputs, to tell whether a result still belongs to them."""

import hashlib
import json

from netsched_core.study.schema import NUMERIC_KINDS, SCHEMA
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
        for column in sorted(schema.columns, key=lambda column: column.name):
            texts = cells[column.name].tolist() if column.name in cells else []
            if column.kind in NUMERIC_KINDS or (name, column.name) == ("settings", "value"):
                spelled = {text: _one_spelling(text) for text in set(texts)}
                texts = [spelled[text] for text in texts]
            # A blank column means what a missing one does, so adding to the schema changes no hash.
            if any(texts):
                digest.update(json.dumps([name, column.name, texts]).encode())
    return digest.hexdigest()


def _one_spelling(text: str) -> str:
    """A workbook gives `2.50` back as `2.5`, which is no change."""
    try:
        return ";".join(repr(float(item)) for item in text.split(";"))
    except ValueError:
        return text
