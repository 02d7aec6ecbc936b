"""Compares random dynamic fault trees with Storm: dynamic.py PROGRAM COUNT."""

import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

# Storm solves a tree with open choices only to about 1e-6, absolutely.
RELATIVE, ABSOLUTE = 1e-6, 1e-12
OPEN_CHOICES = 1e-5

# With `seq` or `mutex`, Storm's answers can change when it drops events that it takes not to matter. So it keeps all.
STORM = """
import json, sys, stormpy, stormpy.dft as dft
tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(sys.argv[1]))
asked = stormpy.parse_properties('Pmin=? [F<=1 "failed"]; Pmax=? [F<=1 "failed"]')
kept = dft.compute_relevant_events(asked, additional_relevant_names=["all"])
print(json.dumps(dft.analyze_dft(tree, asked, relevant_events=kept)))
"""


class Tree:
    """A random tree whose spare units do not overlap, as Storm demands."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.lines: list[str] = []
        self.events: list[str] = []
        self.gates: list[str] = []
        self.pool: list[str] = []
        top = self.gate(2, [])
        for _ in range(self.random.choice([0, 0, 1, 2])):
            self.couple()
        self.text = "\n".join([f"toplevel {top};", *self.lines, ""])

    def add(self, text: str) -> str:
        name = f'"n{len(self.lines)}"'
        self.lines.append(f"{name} {text};")
        return name

    def event(self) -> str:
        rate, dormancy = self.random.uniform(0.2, 2), self.random.choice([0, 0.3, 1])
        self.events.append(self.add(f"lambda={rate:.2f} dorm={dormancy}"))
        return self.events[-1]

    def unit(self, depth: int) -> str:
        is_small = depth < 0 or len(self.events) > 8 or self.random.random() < 0.7
        return self.event() if is_small else self.gate(depth - 1, [])

    def part(self, depth: int, shared: list[str]) -> str:
        """An input that may be one of `shared`, the parts of its own unit."""
        if shared and self.random.random() < 0.25:
            return self.random.choice(shared)
        is_leaf = depth < 0 or len(self.events) > 8 or self.random.random() < 0.35
        shared.append(self.event() if is_leaf else self.gate(depth, shared))
        return shared[-1]

    def gate(self, depth: int, shared: list[str]) -> str:
        kind = self.random.choice(["and", "or", "or", "vot2", "pand", "por", "wsp", "wsp"])
        if kind == "wsp":
            inputs = [self.unit(depth - 1)]
            if not self.pool or self.random.random() < 0.4:
                self.pool.append(self.unit(depth - 1))
            inputs += self.random.sample(self.pool, self.random.randint(1, min(2, len(self.pool))))
        else:
            size = self.random.randint(2, 3)
            inputs = list(dict.fromkeys(self.part(depth - 1, shared) for _ in range(size)))
            inputs += [self.event()] if len(inputs) < 2 else []
        self.gates.append(self.add(f"{kind} {' '.join(inputs)}"))
        return self.gates[-1]

    def couple(self) -> None:
        kind = self.random.choice(["fdep", "fdep", "pdep=0.4", "seq", "mutex"])
        first, *others = self.random.sample(self.events, min(len(self.events), self.random.randint(2, 3)))
        if "dep" in kind and self.random.random() < 0.5:
            first = self.random.choice(self.gates[:-1] + [self.event()])
        self.add(f"{kind} {first} {' '.join(others)}")


def run(command: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


def main(program: str, count: int) -> int:
    tally = dict.fromkeys(["agree", "lie within Storm's range", "are refused by Storm", "differ"], 0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tree.dft"
        for seed in range(count):
            path.write_text(Tree(seed).text)
            storm = run([sys.executable, "-c", STORM, str(path)])
            if storm.returncode != 0:
                tally["are refused by Storm"] += 1
                continue
            low, high = json.loads(storm.stdout.splitlines()[-1])
            asked = ["eval", "fault-tree", f"file={path}", "time=1", "-m", "unreliability", "--format", "json"]
            done = run([program, *asked])
            ours = json.loads(done.stdout)[0]["unreliability"] if done.returncode == 0 else math.nan
            slack = OPEN_CHOICES if "dep" in path.read_text() else RELATIVE * high + ABSOLUTE
            if not low - slack <= ours <= high + slack:
                tally["differ"] += 1
                print(f"seed {seed}: {ours}, and Storm has {low} to {high}\n{done.stderr}{path.read_text()}", flush=True)
            else:
                tally["agree" if high - low <= slack else "lie within Storm's range"] += 1
    print(", ".join(f"{number} {what}" for what, number in tally.items()))
    return int(tally["differ"] > 0 or tally["agree"] == 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2])))
