"""A worker for ZDT1 with its second objective times 1,000."""

import json
import math
import sys

for line in sys.stdin:
    x: list[float] = json.loads(line)["solution"]
    g = 1 + 9 * sum(x[1:]) / (len(x) - 1)
    objectives = [x[0], 1000 * g * (1 - math.sqrt(x[0] / g))]
    print(json.dumps({"objectives": objectives}), flush=True)
