#!/bin/sh
# Wraps rustc for this package alone, so that only its code counts as coverage and its dependencies are not built again.
exec "$@" -C overflow-checks=on -C passes=sancov-module -C llvm-args=-sanitizer-coverage-level=3 \
  -C llvm-args=-sanitizer-coverage-inline-8bit-counters -C llvm-args=-sanitizer-coverage-pc-table \
  -C llvm-args=-sanitizer-coverage-trace-compares
