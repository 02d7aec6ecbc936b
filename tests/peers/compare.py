"""Runs random files through dependlab and through the tool that their format belongs to.

Usage: compare.py PROGRAM open-psa|prism FILES

Seeds count up from 0 until the peer has answered for so many files. A file that it answers and dependlab refuses is a
difference. The files of each difference are kept.
"""

import json
import math
import multiprocessing
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import stormpy
from random_chains import Chain, Question
from random_trees import MISSION, Tree
from scipy import sparse
from scipy.sparse.linalg import expm_multiply
from spelling import spelled

# SCRAM prints six digits. Storm's sound error is 1e-6, and with a time bound that is absolute.
RELATIVE = 1e-5
STORM_ABSOLUTE = 2e-6
STORM_SECONDS = 10
QUESTIONS = 4


class PeerRefused(Exception):
    pass


def differences(program: str, arguments: list[str], known: dict[str, float], absolute: float = 0) -> list[str]:
    command = [program, "eval", *arguments, "--format", "json", "-m", *known]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    if done.returncode != 0:
        return [f"{arguments}: {done.stderr.strip()}"]
    row = json.loads(done.stdout)[0]
    return [
        f"{arguments}: {measure} is {row[measure]}, and not {value}"
        for measure, value in known.items()
        if not math.isclose(float(row[measure]), value, rel_tol=RELATIVE, abs_tol=absolute)
    ]


def open_psa(program: str, seed: int, folder: Path) -> list[str]:
    tree = Tree(seed)
    bodies, is_included = tree.files(), tree.dice.random() < 0.5
    ours, scrams = ([folder / f"{side}{number}.xml" for number in range(len(bodies))] for side in ("ours", "scram"))
    includes = "".join(f'<include file="{path.name}"/>' for path in ours[1:] if is_included)
    for number, body in enumerate(bodies):
        ours[number].write_text(f"<opsa-mef>{includes if number == 0 else ''}{spelled(body, False)}</opsa-mef>")
        scrams[number].write_text(f"<opsa-mef>{spelled(body, True)}</opsa-mef>")
    method = ["--zbdd", "--rare-event"] if tree.rewrites_cut_sets else ["--bdd"]
    command = [
        "scram",
        *method,
        "--ccf",
        "true",
        "--probability",
        "true",
        "--mission-time",
        str(MISSION),
        *map(str, scrams),
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    results = [] if done.returncode else ElementTree.fromstring(done.stdout).findall(".//sum-of-products[@name='top']")
    if not results:
        raise PeerRefused(done.stderr)
    found, files = [], str(ours[0]) if is_included else json.dumps(list(map(str, ours)))
    for result in results:
        probability = float(result.attrib["probability"])
        known = {"cut_set_count": float(result.attrib["products"])}
        # SCRAM cuts the sum of the cut sets off at 1.
        known["min(1, rare_event)" if tree.rewrites_cut_sets else "probability"] = probability
        phase = [f"phase={result.attrib['phase']}"] if tree.phases else []
        found += differences(program, ["fault-tree", f"file={files}", "top=top", f"time={MISSION}", *phase], known)
    return found


def reward_at(model: Any, structure: str, time: float) -> list[float]:
    """From Storm's matrix. Its own `I=` in continuous time (stormpy 2.0.0) can be 10% off that matrix's exponential."""
    rates = sparse.lil_array((model.nr_states, model.nr_states))
    for state in range(model.nr_states):
        for entry in model.transition_matrix.get_row(state):
            rates[state, entry.column] += entry.value
            rates[state, state] -= entry.value
    return list(expm_multiply(rates.tocsr() * time, np.array(list(model.reward_models[structure].state_rewards))))


def storms_values(path: Path, chain: Chain, questions: list[Question]) -> list[float]:
    texts = [text for question in questions for text in (question.storms, (question.over or ("", "false"))[1])]
    source = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    asked = stormpy.parse_properties(spelled(";".join(texts), True), source)
    source, asked = stormpy.instantiate_constants(source, f"K={chain.open_constant}", properties=asked)
    model = None if chain.has_system else stormpy.build_model(source, asked)
    # Only the symbolic builder reads `system … endsystem`, and lets a deadlock earn its state's reward as PRISM does.
    if model is None or any(True for _ in model.labeling.get_states("deadlock")):
        model = stormpy.transformations.transform_to_sparse_model(stormpy.build_symbolic_model(source, asked), asked)

    def solved(wanted: Any, text: str = "") -> list[float]:
        instant = re.fullmatch(r'R\{"(\w+)"\}=\? \[ I=(.+) \]', text)
        if instant and chain.is_continuous:
            return reward_at(model, instant[1], float(instant[2].replace("K", str(chain.open_constant))))
        result = stormpy.model_checking(model, wanted, environment=stormpy.environments.sound())
        value = result.get_value if hasattr(result, "get_value") else result.__getitem__
        return [float(value(state)) for state in range(model.nr_states)]

    answers = []
    for question, wanted, states in zip(questions, asked[::2], asked[1::2]):
        chosen = [is_chosen or state in model.initial_states for state, is_chosen in enumerate(solved(states))]
        values = [value for value, is_chosen in zip(solved(wanted, question.storms), chosen) if is_chosen]
        values = [1 - value for value in values] if question.is_complement else values
        summaries = {"min": min(values), "max": max(values), "sum": sum(values), "avg": statistics.fmean(values)}
        answers.append(summaries[question.over[0]] if question.over else values[0])
    return answers


def silence() -> None:
    """Storm logs to the standard output."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def prism(program: str, seed: int, folder: Path) -> list[str]:
    chain, model, properties = Chain(seed), folder / "model.prism", folder / "model.props"
    questions = [chain.question() for _ in range(QUESTIONS)]
    model.write_text(chain.text(for_storm=False))
    (folder / "storm.prism").write_text(chain.text(for_storm=True))
    properties.write_text(
        "".join(f'"q{number}": {spelled(own.ours, False)};\n' for number, own in enumerate(questions))
    )
    try:
        with multiprocessing.get_context("fork").Pool(1, initializer=silence) as pool:
            answers = pool.apply_async(storms_values, (folder / "storm.prism", chain, questions)).get(STORM_SECONDS)
    except RuntimeError as error:
        raise PeerRefused(str(error)) from error
    except multiprocessing.TimeoutError as error:
        raise PeerRefused(f"no answer in {STORM_SECONDS} seconds") from error
    files, found = ["markov", f"file={model}", f"properties={properties}", f"K={chain.open_constant}"], []
    for number, answer in enumerate(answers):
        found += differences(program, [*files, f"property=q{number}"], {"value": answer}, STORM_ABSOLUTE)
    return found


def main(program: str, kind: str, wanted: str) -> int:
    compare, root = {"open-psa": open_psa, "prism": prism}[kind], Path(tempfile.mkdtemp(prefix=f"{kind}-"))
    compared = refused = different = 0
    while compared < int(wanted) and refused < int(wanted):
        seed = compared + refused
        folder = root / str(seed)
        folder.mkdir()
        try:
            found = compare(program, seed, folder)
            compared += 1
        except PeerRefused as refusal:
            found = []
            refused += 1
            print(f"seed {seed}: the peer refused it: {' '.join(str(refusal).split())[:200]}")
        if found:
            different += 1
            print(f"seed {seed}:", *found, sep="\n  ")
        else:
            shutil.rmtree(folder)
    print(f"{kind}: {compared} files compared, {different} differ; the peer refused {refused} more")
    if not different:
        root.rmdir()
    return int(different > 0 or compared < int(wanted))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
