"""The trivial model of the benchmark `command`."""

import json
import sys

for line in sys.stdin:
    print(json.dumps({"y": 2 * json.loads(line)["x"]}))
