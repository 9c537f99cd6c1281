"""Results as JSON, and back. A result is a dataclass of text, finite numbers, tuples and others."""

import json
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

FORMAT = 1
"""Raise it when a result's fields or their meaning change. Older results are then run again."""
Result = TypeVar("Result")
_field_types = cache(get_type_hints)


def to_json(result: Any) -> dict[str, Any]:
    fields = json.loads(json.dumps(asdict(result), allow_nan=False))
    return {"format": FORMAT, "result": fields}


def from_json(kind: type[Result], stored: Mapping[str, Any]) -> Result | None:
    """None for a result of another format."""
    if stored.get("format") != FORMAT:
        return None
    result: Result = _rebuilt(kind, stored["result"])
    return result


def _rebuilt(kind: Any, value: Any) -> Any:
    if value is None:
        return None
    if get_origin(kind) is UnionType:
        return _rebuilt(next(part for part in get_args(kind) if part is not NoneType), value)
    if get_origin(kind) is tuple:
        return tuple(_rebuilt(get_args(kind)[0], item) for item in value)
    if isinstance(kind, type) and is_dataclass(kind):
        types = _field_types(kind)
        return kind(**{name: _rebuilt(types[name], item) for name, item in value.items()})
    return value
