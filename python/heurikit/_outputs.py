"""Outputs as JSON and back. A number that JSON cannot hold is kept as a string."""

import json
import re
from collections.abc import Mapping
from typing import Any

from ._numbers import AnswerError
from ._recipe import builtin

_SUSPECT = re.compile(r"NaN|Infinity|\d{19}")
_NOT_FINITE = ("NaN", "Infinity", "-Infinity")
# The sign tells such an integer from a string of digits.
_HUGE = re.compile(r"[+-][1-9][0-9]{18,}")


def stored(outputs: Mapping[str, Any]) -> str:
    try:
        text = json.dumps(dict(outputs), default=builtin)
    except (TypeError, ValueError) as cause:
        raise AnswerError(f"the outputs cannot be kept as JSON: {cause}") from None
    return json.dumps(json.loads(text, parse_constant=str, parse_int=_integer)) if _SUSPECT.search(text) else text


def restored(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: restored(item) for name, item in value.items()}
    if isinstance(value, list):
        return [restored(item) for item in value]
    if value in _NOT_FINITE:
        return float(value)
    return int(value) if isinstance(value, str) and _HUGE.fullmatch(value) and _integer(value) == value else value


def _integer(digits: str) -> int | str:
    number = int(digits)
    return number if -(2**63) <= number < 2**64 else f"{number:+}"
