#!/usr/bin/env bash
# Builds the addon with DWCAS_TESTING, which counts each algorithm's special paths, can refuse memory,
# and lets a blocked thread sleep for an hour, so that a lost wake-up is a hang. Needs a built checkout.
set -euo pipefail
cd "$(dirname "$0")/.."

# build NAME [CMAKE ARGUMENT...]
build() {
  export DWCAS_PREBUILD=$PWD/build-testing-$1
  cmake -S . -B "$DWCAS_PREBUILD/build/Release" -DCMAKE_CXX_FLAGS='-O1 -DDWCAS_TESTING' \
    -DCMAKE_JS_INC="$PWD/node_modules/node-api-headers/include" "${@:2}" >/dev/null
  cmake --build "$DWCAS_PREBUILD/build/Release" -j 2 >/dev/null
}

build x64
node test/testing-build/paths.mjs
node test/testing-build/commits.mjs
# A worker that sleeps so long cannot be terminated.
DWCAS_TEST_SCALE=0.2 timeout 600 node test/conformance/standalone.mjs '^(?!.*terminated)'

build arm64 -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
mapfile -t arm64 < <(node -e "import('./scripts/runtimes.mjs').then(({ runtimes }) => console.log(runtimes['arm64-llsc']().join('\n')))")
"${arm64[@]}" test/testing-build/paths.mjs
