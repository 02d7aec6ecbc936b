#!/bin/sh
# Runs the tests nearest to one file of src/ or tests/. See `make near`.
set -eu
file=${1:?say which file, as in: make near FILE=src/models/markov/named.rs}
[ -e "$file" ] || { echo "there is no $file" >&2; exit 2; }
module=${file#*/}
module=${module%/}
module=${module%.rs}
module=${module%/mod}
layer=${module%%/*}

# A module with no tests of its own is tested through the one that uses it most.
case $module in
  math/net*) near=models/net ;;
  models/shared/net*) near=models/net ;;
  models/attack_tree*) near=math/logic ;;
  formats/table*) near=formats/failure_log ;;
  model/batch | model/work/children) near=models/command ;;
  expr* | math/term* | math/estimate | model/simulation*) near=program ;;
  error | number | input* | manifest*) near=experiment ;;
  fingerprint | project* | model/work/journal* | model/points | program/scope/sweep*) near=compute ;;
  claim* | table* | report*) near=check ;;
  math/numerics* | math/random | math/parallel) near=models ;;
  lib | main) near=cli ;;
  *) near=$module ;;
esac
suite=${near%%/*}
part=$(echo "$near/" | cut -d/ -f2)
if [ -n "$part" ] && [ -f "tests/$suite/$part.rs" -o -d "tests/$suite/$part" ]; then part=$part::; else part=; fi
[ "$part" != main:: ] || part=

# Only what changed is compiled again, and lightly optimised. The numbers are those of the release build.
quickly() {
  ${CARGO:-cargo} test --release --locked --config profile.release.incremental=true \
    --config profile.release.package.dependlab.opt-level=1 "$@"
}
if [ "$file" != "${file#src/}" ] && [ "$layer" != lib ] && grep -rq '^mod tests' "$file"; then
  quickly --lib "$(echo "$module" | sed 's|/|::|g')::"
fi
# The studies of coverage fit thousands of logs, and are left to `make test`.
quickly --test "$suite" -- $part --skip cover_the_truth
