#!/bin/sh
# Builds the wheel, installs it in a clean environment outside the checkout, and tests it there.
set -eu
checkout=$(pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# This environment stays where it is, since pyo3 is rebuilt whenever its Python moves.
"${PYTHON:-python3}" -m venv target/maturin
target/maturin/bin/pip install --quiet maturin
target/maturin/bin/maturin build --release --quiet --out "$scratch"
"${PYTHON:-python3}" -m venv "$scratch/env"
PATH=$scratch/env/bin:$PATH
pip install --quiet "$scratch"/*.whl mypy numpy pytest
mypy --strict --cache-dir=target/mypy python/dependlab
cp python/tests/*.py "$scratch"
cd "$scratch"
MANUAL=$checkout/docs/python.md pytest --quiet test_*.py
