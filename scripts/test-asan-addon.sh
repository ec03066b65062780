#!/usr/bin/env bash
# Builds the addon with AddressSanitizer and UBSan, and runs the fuzzers, the terminations and the
# soak on it.   Usage: npm run test:asan-addon -- [seconds of soak]
set -euo pipefail
cd "$(dirname "$0")/.."
export DWCAS_PREBUILD=$PWD/build-asan-addon

cmake -S . -B "$DWCAS_PREBUILD/build/Release" -DCMAKE_JS_INC="$PWD/node_modules/node-api-headers/include" \
  -DCMAKE_CXX_FLAGS='-O1 -DDWCAS_ASSERTIONS -fsanitize=address,undefined -fno-sanitize-recover=all' >/dev/null
cmake --build "$DWCAS_PREBUILD/build/Release" -j 2 >/dev/null

# Node itself leaks at exit.
sanitized() {
  LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 setarch -R "$@"
}

sanitized node -e "require('dwcas'); assert.match(Object.keys(require.cache).join(), /asan-addon/)"
DWCAS_TEST_SCALE=0.3 sanitized test/node_modules/.bin/vitest run fuzz termination -t 'arbitrary|terminated while'
sanitized node test/soak/run.mjs "${1:-15}"
