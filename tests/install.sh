#!/bin/sh
# Installs the committed program as a newcomer would, outside the checkout, and runs the bundled studies with it.
set -eu
checkout=$(pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# The dependencies are built already, and are taken from there.
target=${CARGO_TARGET_DIR:-$checkout/target}

# An install must not pass for the checkout's build, nor take its place. So it gets a profile of its own, which is also quicker.
install() {
  way=$1
  shift
  cargo install --locked --color never --target-dir "$target" --root "$way" \
    --config profile.release.package.dependlab.opt-level=1 "$@" 2> "$way.log" || { cat "$way.log"; exit 1; }
  grep -q '^ *Compiling dependlab ' "$way.log" || { echo "the install from $way compiled nothing" >&2; exit 1; }
}

cargo package --locked --no-verify --allow-dirty --quiet
# Cargo goes by the files' times, so they are made new.
tar -xmzf "$target"/package/dependlab-*.crate -C "$scratch"
git clone --quiet --bare "$checkout" "$scratch/origin"
cd "$scratch"
install package --path dependlab-*/
install git --git "file://$scratch/origin" dependlab

for way in package git; do
  (
    PATH=$scratch/$way/bin
    cd $way
    dependlab init lab && cd lab && dependlab run > /dev/null && dependlab check
  ) > $way.log || { cat $way.log; exit 1; }
  echo "installed from $way: $(tail -n 1 $way.log)"
done
