"""A heurikit worker: sizes a hollow steel cantilever. Try it with

    echo '{"solution": [60, 120, 4]}' | python3 beam.py
"""

import json
import sys

LENGTH = 2000.0  # mm
LOAD = 5000.0  # N, at the tip
MODULUS = 210_000.0  # MPa
DENSITY = 7.85e-6  # kg per cubic mm
ALLOWED_STRESS = 160.0  # MPa


def evaluate(width: float, height: float, wall: float) -> dict[str, float | list[float]]:
    inner_width, inner_height = width - 2 * wall, height - 2 * wall
    area = width * height - inner_width * inner_height
    inertia = (width * height**3 - inner_width * inner_height**3) / 12
    mass = DENSITY * area * LENGTH
    stiffness = 3 * MODULUS * inertia / LENGTH**3
    stress = LOAD * LENGTH * height / (2 * inertia)
    return {"objectives": [mass, stiffness], "violation": max(0.0, stress / ALLOWED_STRESS - 1)}


def main() -> None:
    for line in sys.stdin:
        solution: list[float] = json.loads(line)["solution"]
        # Without the flush, the answer would wait in a buffer until the timeout.
        print(json.dumps(evaluate(*solution)), flush=True)


if __name__ == "__main__":
    main()
