"""A program's list keeps the projects that were canceled, which must not be scheduled unasked."""

import re

import numpy as np

from netsched_core.formats.recognition.layout import Block
from netsched_core.study.cells import quoted
from netsched_core.words import count, listing

_WITHDRAWN = re.compile(r"(?i)cancel+ed|deleted|eliminated|withdrawn|dropped")
_LEAVE_OUT, _KEEP = "leave them out", "keep them"


def settle_withdrawn(block: Block) -> Block:
    if block.sheet.is_own_format:
        return block
    # The first column is the id.
    for position, heading in list(enumerate(block.headings))[1:]:
        texts = block.cells[:, position]
        if not (words := sorted(filter(_WITHDRAWN.fullmatch, set(texts)))):
            continue
        rows = np.isin(texts, np.array(words, dtype=object))
        answer = block.sheet.review.ask(
            "withdrawn",
            f"What of the {count(int(rows.sum()), 'project')} with "
            f"{listing(map(quoted, words), joiner='or')} under {quoted(heading)}?",
            (_LEAVE_OUT, _KEEP),
            best=_LEAVE_OUT,
            status="assumed",
            row=block.rows[rows][0],
        )
        return block.only(~rows) if answer == _LEAVE_OUT else block
    return block
