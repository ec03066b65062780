#!/usr/bin/env bash
# Builds the addon with DWCAS_TESTING, which counts each algorithm's special paths, can refuse memory,
# and lets a blocked thread sleep for an hour, so that a lost wake-up is a hang.
# Usage: npm run test:testing-build
set -euo pipefail
cd "$(dirname "$0")/.."

flags='-O1 -DDWCAS_TESTING'

# Through cmake-js, which tests that way of building too.
export DWCAS_PREBUILD=$PWD/build-testing-x64
CMAKE_BUILD_PARALLEL_LEVEL=2 scripts/node_modules/.bin/cmake-js build -O "$DWCAS_PREBUILD/build" --CDCMAKE_CXX_FLAGS_RELEASE="$flags" >/dev/null
node test/testing-build/paths.mjs
node test/testing-build/commits.mjs
node test/testing-build/thread-ids.mjs
node test/testing-build/throttled.mjs
# A worker that sleeps so long cannot be terminated, and between processes sleeps are always short.
DWCAS_TEST_SCALE=0.1 timeout 600 node test/conformance/standalone.mjs '^(?!.*(terminated|machine))'

DWCAS_PREBUILD=$PWD/build-testing-arm64
cmake -S . -B "$DWCAS_PREBUILD/build/Release" -DCMAKE_JS_INC="$PWD/node_modules/node-api-headers/include" \
  -DCMAKE_CXX_FLAGS="$flags" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ >/dev/null
cmake --build "$DWCAS_PREBUILD/build/Release" -j 2 >/dev/null
mapfile -t arm64 < <(node -e "import('./scripts/runtimes.mjs').then(({ runtimes }) => console.log(runtimes['arm64-llsc']().join('\n')))")
"${arm64[@]}" test/testing-build/paths.mjs
