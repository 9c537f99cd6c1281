"""The controls that send a correction. Each holds its first fields; what is typed adds the rest."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from netsched_core.formats.questions.corrections import Corrections

from ..shared.widgets import PLAIN, Node, attributes, select, send_button


@dataclass(frozen=True)
class Controls:
    """Those of one page, which send to its own store."""

    store: str = "correction"
    action: str = ""
    """For a store that takes other things too: the name that a correction is sent under."""

    def sends(self, *start: str) -> dict[str, Any]:
        return attributes(data_send=self.store, data_value=self._value(start))

    def button(self, label: str, start: Sequence[str], look: str = PLAIN) -> Node:
        return send_button(label, self.store, self._value(start), look=look)

    def choice(
        self,
        label: str,
        start: Sequence[str],
        options: Mapping[str, str],
        value: str,
        *,
        shown: bool = False,
    ) -> Node:
        name = html.Span(label, className="field-name" if shown else "visually-hidden")
        parts = [name, select(options, value)]
        return html.Label(parts, className="field" * shown, **self.sends(*start))

    def text_box(self, label: str, start: Sequence[str], value: str, button: str) -> Node:
        box = html.Label([html.Span(label, className="visually-hidden"), dbc.Input(value=value)])
        parts = [box, html.Button(button, className=PLAIN)]
        return html.Form(parts, className="tools", **self.sends(*start))

    def _value(self, start: Sequence[str]) -> str:
        return json.dumps([self.action, start] if self.action else start)


def corrected(corrections: Corrections, start: Sequence[str], typed: Any) -> Corrections:
    """The corrections after a control has sent its `start` and what was typed in it."""
    action, *known = start
    if action == "undo":
        return Corrections(tuple(c for c in corrections.items if list(astuple(c)) != known))
    fields = [action, *known, *(typed if isinstance(typed, list) else [typed])]
    added = dict(zip(("kind", "sheet", "subject", "value"), fields, strict=False))
    saved = corrections.to_dict()
    return corrections.plus(Corrections.from_dict(saved | {"corrections": [added]}).items)
