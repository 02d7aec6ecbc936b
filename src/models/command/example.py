"""A queue. Each line of input is one point, and gets one line of output."""

import json
import random
import sys

for line in sys.stdin:
    point = json.loads(line)
    chance = random.Random(point["seed"])
    free = [0.0] * point["servers"]
    now, waits = 0.0, []
    for _ in range(point["jobs"]):
        now += chance.expovariate(point["load"])
        start = max(now, free.pop(free.index(min(free))))
        free.append(start + chance.expovariate(1))
        waits.append(start - now)
    print(json.dumps({"waiting": sum(waits) / len(waits), "delayed": waits[-1] > 0}))
