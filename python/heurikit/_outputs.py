"""Outputs as JSON and back.

A number that JSON cannot hold is kept as a string. A string that would pass for one gets an apostrophe before it.
"""

import json
import math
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
    return json.dumps(_escaped(json.loads(text))) if _SUSPECT.search(text) else text


def restored(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: restored(item) for name, item in value.items()}
    if isinstance(value, list):
        return [restored(item) for item in value]
    if not isinstance(value, str) or not _spells_number(value):
        return value
    return value[1:] if value[0] == "'" else float(value) if value in _NOT_FINITE else int(value)


def _escaped(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _escaped(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    if isinstance(value, str):
        return f"'{value}" if _spells_number(value) else value
    if isinstance(value, float):
        return value if math.isfinite(value) else json.dumps(value)
    return f"{value:+}" if isinstance(value, int) and _is_huge(value) else value


def _spells_number(text: str) -> bool:
    text = text.lstrip("'")
    return text in _NOT_FINITE or bool(_HUGE.fullmatch(text) and _is_huge(int(text)))


def _is_huge(number: int) -> bool:
    return not -(2**63) <= number < 2**64
