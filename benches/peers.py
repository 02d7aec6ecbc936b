"""What the benchmarks compare with. Each command prints its seconds, without Python's start-up."""

import sys
import time
from collections.abc import Callable


def by_hand(grid: str, ours: str) -> float:
    """One of the benchmark's grids of a million points, vectorised. It must agree with `ours`."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.parquet as pq
    from scipy import stats

    # PyArrow imports more at its first use, which is start-up too.
    pq.write_table(pa.table({"x": stats.binom.cdf(1, 2, np.zeros(1))}), "by-hand.parquet")
    started = time.perf_counter()
    if grid == "square":
        axes = np.meshgrid(np.arange(11, 21), np.arange(0, 10), np.arange(1, 10_001) / 5000, indexing="ij")
        n, f, mission = (axis.ravel() for axis in axes)
        columns = {"n": n, "f": f, "time": mission, "y": stats.binom.cdf(f, n, -np.expm1(-mission))}
    else:
        axes = np.meshgrid(np.arange(1, 11), np.arange(1, 100_001) / 50_000, indexing="ij")
        f, mission = (axis.ravel() for axis in axes)
        columns = {"f": f, "time": mission}
        if grid == "byzantine":
            n = 3 * f + 1
            columns |= {"n": n, "y": stats.binom.cdf(f, n, -np.expm1(-mission))}
        else:
            columns["y"] = np.exp(-f * mission) * np.sqrt(mission) + f
    pq.write_table(pa.table(columns), "by-hand.parquet")
    seconds = time.perf_counter() - started
    table = pq.read_table(ours)
    for name, values in columns.items():
        np.testing.assert_allclose(table[name], values, rtol=1e-10)
    return seconds


def storm(path: str, constants: str, formula: str) -> float:
    """Builds and solves one PRISM model in Storm's sound mode. Prints the value first."""
    import stormpy

    started = time.perf_counter()
    program = stormpy.parse_prism_program(path, prism_compatibility=True)
    properties = stormpy.parse_properties(formula, program)
    program, properties = stormpy.instantiate_constants(program, constants, properties=properties)
    model = stormpy.build_model(program, properties)
    sound = stormpy.environments.sound()
    found = stormpy.model_checking(model, properties[0], only_initial_states=True, environment=sound)
    print(found[model.initial_states[0]])
    return time.perf_counter() - started


def storm_tree(path: str, mode: str) -> float:
    """A Galileo file's unreliability at time 1, with symmetry reduction and don't-care states. Prints it first."""
    import stormpy
    from stormpy import dft

    started = time.perf_counter()
    tree = dft.load_dft_galileo_file(path)
    settings = dft.DftEnvironment()
    settings.model_builder_environment.use_symmetry_reduction = True
    settings.model_builder_environment.allow_dc_for_relevant_events = True
    settings.analysis_environment.use_modularisation = mode == "modules"
    # Modularisation prepares the tree itself.
    tree = tree if mode == "modules" else dft.prepare_for_analysis(tree)
    print(dft.analyze_dft(tree, stormpy.parse_properties('Pmax=? [F<=1 "failed"]'), environment=settings)[0])
    return time.perf_counter() - started


def lifelines_intervals(path: str) -> float:
    """Reads a log of intervals and fits a Weibull law. Prints its shape first."""
    import pandas as pd
    from lifelines import WeibullFitter

    started = time.perf_counter()
    log = pd.read_csv(path)
    print(WeibullFitter().fit_interval_censoring(log["lower"], log["upper"]).rho_)
    return time.perf_counter() - started


def salib(samples: str, seeds: str) -> float:
    """Sobol's indices of Ishigami's function, with intervals. Prints the six indices for each seed first."""
    import numpy as np
    from SALib.analyze import sobol as analyse
    from SALib.sample import sobol as sample

    problem = {"num_vars": 3, "names": ["a", "b", "c"], "bounds": [[-np.pi, np.pi]] * 3}
    best = float("inf")
    for seed in range(1, int(seeds) + 1):
        started = time.perf_counter()
        a, b, c = sample.sample(problem, int(samples), calc_second_order=False, seed=seed).T
        values = np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)
        found = analyse.analyze(problem, values, calc_second_order=False, seed=seed)
        best = min(best, time.perf_counter() - started)
        print(*np.column_stack([found["S1"], found["ST"]]).ravel())
    return best


if __name__ == "__main__":
    PEERS: dict[str, Callable[..., float]] = {
        "by-hand": by_hand,
        "storm": storm,
        "storm-tree": storm_tree,
        "lifelines": lifelines_intervals,
        "salib": salib,
    }
    print(PEERS[sys.argv[1]](*sys.argv[2:]))
