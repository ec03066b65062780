#!/usr/bin/env bash
# clang-format and clang-tidy over all C++, tests included.
set -euo pipefail
cd "$(dirname "$0")/.."

find native test/native -name '*.h' -o -name '*.cc' | xargs clang-format --dry-run --Werror
find native test/native -name '*.cc' | xargs -P 2 -I {} clang-tidy --quiet {} -- \
  -std=c++20 -fno-caret-diagnostics -Inative -Itest/native \
  -isystem node_modules/node-addon-api -isystem node_modules/node-api-headers/include \
  -DNAPI_VERSION=8 -DNAPI_DISABLE_CPP_EXCEPTIONS
