"""Rows that a filter hides are not what the planner saw, yet may be what they meant."""

import numpy as np

from netsched_core.formats.recognition.layout import Block

_READ, _LEAVE_OUT = "read them", "leave them out"


def settle_hidden_rows(block: Block, table: str) -> Block:
    sheet = block.sheet
    hidden = np.isin(block.rows, list(sheet.hidden_rows))
    if not hidden.any():
        return block
    # A list of projects is filtered on purpose. A network with a filter left on is still whole.
    is_chosen = table == "projects" and not sheet.is_own_format
    answer = sheet.review.ask(
        "hidden_rows",
        f"What of the hidden rows? A filter or an outline hides {len(set(block.rows[hidden])):,} "
        f"of the {len(set(block.rows)):,}.",
        (_READ, _LEAVE_OUT),
        best=_LEAVE_OUT if is_chosen and not hidden.all() else _READ,
        status="assumed",
        row=block.rows[hidden][0],
    )
    return block.only(~hidden) if answer == _LEAVE_OUT else block
