"""The forms of the argument `objectives`."""

import re
from collections.abc import Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np

from ._heurikit import InputError

Objectives: TypeAlias = int | str | Sequence[str] | Mapping[str, str]

_WORDS = {f"{stem}imi{letter}e": f"{stem}imize" for stem in ("min", "max") for letter in "sz"}
# Beside other names these are names, as in ["mean", "max"].
_SENSES = {**_WORDS, "min": "minimize", "max": "maximize"}
# These could be names as well as senses, and libraries differ on what a sign means.
_UNCLEAR = re.compile(r"[+-]?1|0|[+-]|true|false|m(in|ax)im(um|al|i[sz]ation|i[sz]ing|i[sz]ed)")


def senses(objectives: Objectives, default: str = "minimize") -> dict[str, Any]:
    """The sense of each objective, by its name."""
    if isinstance(objectives, Mapping):
        return {name: _SENSES.get(_word(sense), sense) for name, sense in objectives.items()}
    if isinstance(objectives, Set):
        raise TypeError("the objectives are a list, not a set, which has no order")
    if isinstance(objectives, int | np.integer):
        objectives = [default] * objectives
    given = [objectives] if isinstance(objectives, str) else list(objectives)
    words = [_word(it) for it in given]
    if all(word in _SENSES for word in words):
        return {"f" if len(words) == 1 else f"f{number}": _SENSES[word] for number, word in enumerate(words, 1)}
    if all(word in _SENSES or _UNCLEAR.fullmatch(word) for word in words) and words != ["0", "1"]:
        advice = 'write "minimize" or "maximize" for each, or a dict from name to sense'
        raise InputError(f"`objectives` is {given!r}, which could be names or senses\n  help: {advice}")
    if any(word in _WORDS for word in words) or not all(isinstance(name, str | int) for name in given):
        raise InputError(f"`objectives` is a list of names, a list of senses, or a dict of both, not {given!r}")
    if len(set(given)) < len(given):
        raise InputError(f"each objective needs a name of its own, and `objectives` is {given!r}")
    return dict.fromkeys(given, default)


def counted(objectives: Objectives, costs: Any) -> Objectives:
    """`objectives`, which can be left at 1 if `costs` is a list with one for each."""
    is_left = isinstance(objectives, int) and objectives == 1
    return len(costs) if is_left and isinstance(costs, list | tuple) and costs else objectives


def _word(given: object) -> str:
    return str(given).strip().lower()
