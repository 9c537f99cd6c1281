"""Declaring callbacks beside their page, and what a callback can ask of the browser."""

import secrets
from collections.abc import Callable
from typing import Any, Literal, TypeVar

from dash import ClientsideFunction, Dash, set_props

Function = TypeVar("Function", bound=Callable[..., Any])
Data = dict[str, Any]
"""The content of a store."""


class Callbacks:
    """Like `dash.callback`, but not global, so that one process can hold several apps."""

    def __init__(self) -> None:
        self._registrations: list[Callable[[Dash], object]] = []

    def __call__(self, *links: Any, on_load: bool = False) -> Callable[[Function], Function]:
        """With `on_load`, the callback also runs when its page appears."""

        def record(function: Function) -> Function:
            self._registrations.append(
                lambda app: app.callback(*links, prevent_initial_call=not on_load)(function)
            )
            return function

        return record

    def in_browser(self, name: str, *links: Any) -> None:
        """Call `dash_clientside.netsched[name]`, from a script in assets."""
        function = ClientsideFunction("netsched", name)
        self._registrations.append(
            lambda app: app.clientside_callback(function, *links)  # type: ignore[no-untyped-call]
        )

    def attach(self, app: Dash) -> None:
        for register in self._registrations:
            register(app)


def notify(text: str, tone: Literal["done", "error"] = "done") -> None:
    set_props("notice", {"data": {"text": text, "tone": tone, "nonce": secrets.token_hex(4)}})


def go_to(url: str) -> None:
    set_props("url", {"href": url})


def redraw() -> None:
    """Build the page again from what is saved."""
    set_props("redraw", {"data": secrets.token_hex(4)})
