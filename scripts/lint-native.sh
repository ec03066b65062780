#!/usr/bin/env bash
# clang-format and clang-tidy over all C and C++, tests and benchmarks included.
set -euo pipefail
cd "$(dirname "$0")/.."
folders=(native test/native bench/native)

find "${folders[@]}" -name '*.h' -o -name '*.c' -o -name '*.cc' | xargs clang-format --dry-run --Werror
clang-tidy --quiet bench/native/ck.c -- -std=gnu11 -fno-caret-diagnostics -DCK_USE_CC_BUILTINS=0
# Each source by itself, and not through its unit: some checks skip what is only included.
find "${folders[@]}" -name '*.cc' -not -path 'native/units/*' | xargs -P 2 -I {} clang-tidy --quiet {} -- \
  -std=c++20 -fno-caret-diagnostics -Inative -Itest/native \
  -isystem node_modules/node-api-headers/include -DNAPI_VERSION=8
