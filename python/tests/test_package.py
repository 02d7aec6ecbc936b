"""The installed wheel. Run with `make test-python`."""

import math
import os
import re
import signal
import subprocess
import threading
from pathlib import Path

import dependlab
import numpy as np
import polars as pl
import pytest


def test_the_manual_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", Path(os.environ["MANUAL"]).read_text(), re.DOTALL):
        exec(block, names)  # noqa: S102
    assert names["table"].equals(pl.read_parquet("lab/results/examples/four-replicas.parquet"))
    figures = dependlab.figures("lab/experiments/examples/four-replicas.yaml")
    assert "<svg" in figures[0]._repr_svg_()
    assert figures._repr_html_().count("<img") == 1
    again = subprocess.run(["dependlab", "run", "examples/four-replicas"], cwd="lab", capture_output=True, check=True)
    assert b"up to date" in again.stdout
    assert subprocess.run(["dependlab", "check", "nothing"], cwd="lab", check=False).returncode == 2


def test_values_keep_their_types():
    table = dependlab.evaluate("replication", ["reliability", "sure=reliability > 0.5"], n=range(1, 3), f=0, time=[0.5])
    assert table.schema == {"n": pl.Int64, "time": pl.Float64, "reliability": pl.Float64, "sure": pl.Boolean}
    assert table["reliability"].to_list() == pytest.approx([math.exp(-0.5), math.exp(-1)])


def test_a_parameter_may_take_lists_and_mappings():
    moves = [{"from": "up", "to": "down", "rate": 1}, {"from": "down", "to": "up", "rate": "mu"}]
    table = dependlab.evaluate(
        "markov", "availability", states=["up", "down"], up=["up"], transitions=moves, mu=[1, 3], time=math.inf
    )
    assert table["availability"].to_list() == pytest.approx([0.5, 0.75])


def test_errors_and_warnings_are_pythons():
    with pytest.raises(dependlab.Error, match="reliability"):
        dependlab.evaluate("replication", "relability", n=1, f=0, time=1)
    with pytest.warns(dependlab.ModelWarning, match="was not reached"):
        dependlab.evaluate("replication", "mttf", n=3, f=1, method="simulation", precision=1e-4, max_runs=500)


def test_another_thread_runs_and_can_interrupt():
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        dependlab.evaluate("replication", "mttf", n=3, f=1, method="simulation", runs=10**11)
    assert dependlab.evaluate("replication", "mttf", n=1, f=0).item() == 1


def test_each_label_is_one_row_as_it_was_written():
    for labels in (["O'Brien", "Smith"], ["Paris, FR", '3.5" disk', "a (old"], ["1.10", "1.9"]):
        assert dependlab.evaluate("formula", "y=name", name=labels)["name"].to_list() == labels


def test_measures_may_be_a_mapping_and_rows_a_frame():
    systems = pl.DataFrame({"n": [1, 3, 9], "f": [0, 1, 2]})
    table = dependlab.evaluate("replication", {"mttf": "mttf(f=0)"}, systems=systems, where="n < 9")
    assert table["mttf"].to_list() == pytest.approx([1, 1 / 3])


def test_a_gap_is_never_filled_in():
    assert dependlab.evaluate("formula", "y=2*x", x=[1, math.nan, None])["y"].to_list() == [2, None, None]
    for settings in ({"rate": [None, 2]}, {"rate": math.nan}, {"rows": [{"rate": 1}, {"rate": None}]}):
        with pytest.raises(dependlab.Error, match="no value"):
            dependlab.evaluate("replication", "mttf", n=1, f=0, **settings)


def test_what_is_no_number_is_refused_by_name():
    for value in (np.array([1], dtype="timedelta64[ns]"), b"ab", {1, 2}, 2**53 + 1):
        with pytest.raises(dependlab.Error, match="^x: "):
            dependlab.evaluate("formula", "y=x", x=value)
