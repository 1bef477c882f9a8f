"""Optuna's samplers at their defaults, for the benchmarks of costly models."""

from typing import Any

SAMPLERS: dict[str, str] = {"tpe": "TPESampler", "gp": "GPSampler"}


def study(sampler: str, seed: int, objectives: int = 1, **options: Any) -> Any:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    chosen = getattr(optuna.samplers, SAMPLERS[sampler])(seed=seed, **options)
    return optuna.create_study(directions=["minimize"] * objectives, sampler=chosen)
