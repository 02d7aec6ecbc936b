#!/bin/sh
# Usage: run.sh SECONDS READER...
# Inputs that reach new code gather in target/fuzz/READER, where more can be put. A find is saved beside that folder.
set -eu
cd "$(dirname "$0")/../.."
seconds=$1
shift
RUSTC_WORKSPACE_WRAPPER="$PWD/tests/fuzz/instrument.sh" "${CARGO:-cargo}" build --release --locked --example fuzz --features libfuzzer

mkdir -p target/fuzz/open-psa target/fuzz/galileo target/fuzz/adtool target/fuzz/prism target/fuzz/pnpro
cp tests/data/plant.xml target/fuzz/open-psa
cp tests/data/pumps.dft target/fuzz/galileo
cp tests/data/ledger.xml target/fuzz/adtool
sed 's/<template name="N" type=/<constant name="N" value="3" consttype=/' tests/data/repair.PNPRO > target/fuzz/pnpro/repair
{ sed 's/lambda;/lambda=1;/' tests/data/units.sm; echo '@P=? [ true U[1,2] P>0.5 [ G<=3 !"down" ] ]'; } > target/fuzz/prism/units

for reader in "$@"; do
  mkdir -p "target/fuzz/$reader-scratch"
  READER=$reader SCRATCH="target/fuzz/$reader-scratch" target/release/examples/fuzz "target/fuzz/$reader" \
    -max_total_time="$seconds" -timeout=30 -max_len=8192 -artifact_prefix="target/fuzz/$reader-" -print_final_stats=1
done
