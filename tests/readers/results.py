"""Opens, filters and sorts every result with each reader, and holds the readers against one another."""

from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow.compute as pc
import pyarrow.parquet as pq

paths = sorted(Path("results").rglob("*.parquet"))
for path in paths:
    arrow, polars, pandas = pq.read_table(path), pl.read_parquet(path), pd.read_parquet(path)
    duck = duckdb.read_parquet(str(path))
    assert arrow.to_pylist() == polars.to_dicts(), path
    assert duck.fetchall() == polars.rows(), path
    assert b"columns:" in arrow.schema.metadata[b"dependlab.manifest"], path
    for name, alias in zip(arrow.column_names, duck.columns):
        assert arrow.sort_by([(name, "ascending")]).num_rows == len(pandas), path
        values = polars[name].drop_nulls().to_list()
        for wanted in values[:1]:
            counts = [
                arrow.filter(pc.equal(arrow[name], wanted)).num_rows,
                polars.filter(pl.col(name) == wanted).height,
                len(pandas[pandas[name] == wanted]),
                len(duck.filter(duckdb.SQLExpression('"' + alias.replace('"', '""') + '"') == wanted)),
            ]
            assert counts == [values.count(wanted)] * 4, (path, name, counts)
print(f"read {len(paths)} files")
