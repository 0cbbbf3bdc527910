"""A generator's state in plain values, as `.state` gives it and pickles hold it."""

from collections.abc import Mapping
from typing import Any

from . import _arguments, _native

_NAME = "trueorbit"
_VERSION = 1
_NUMBERS = ("position", "start", "stop", "children", "spare_children")


def save(cursor: _native.Cursor) -> dict[str, Any]:
    stream, *numbers = cursor.save()
    saved = {"version": _VERSION, "stream": str(stream)} | dict(zip(_NUMBERS, numbers, strict=True))
    if not saved["spare_children"]:
        del saved["spare_children"]
    return {"bit_generator": _NAME, "state": saved}


def load(cursor: _native.Cursor, state: Mapping[str, Any]) -> None:
    """Checks all of a state before it changes anything."""
    if not isinstance(state, Mapping) or state.get("bit_generator") != _NAME:
        raise ValueError("the state is not a trueorbit generator's: use one from `.state`")
    saved: dict[str, Any] = {"spare_children": 0} | dict(state["state"])
    if saved.get("version") != _VERSION:
        raise ValueError(
            f"the state has version {saved.get('version')!r}, and this release reads "
            f"{_VERSION}: upgrade trueorbit"
        )
    stream = _native.Id(_arguments.text("stream", saved.get("stream")))
    numbers = [_arguments.whole(key, saved.get(key)) for key in _NUMBERS]  # type: ignore[arg-type]
    if saved["stop"] > _arguments.end_of(stream, saved["stop"]) or max(numbers) >> 64:
        raise ValueError(f"the state {saved} has a position outside its words: use seek")
    cursor.load((stream, *numbers))
