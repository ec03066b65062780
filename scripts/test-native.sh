#!/usr/bin/env bash
# Builds and runs the C++ tests.   Usage: scripts/test-native.sh checker|weak|tsan|asan|arm64
set -euo pipefail
cd "$(dirname "$0")/.."
mode=${1:-}
# The two checkers share their scenarios.
folder=build-${mode/weak/checker}

# build PROGRAM FLAGS [CMAKE ARGUMENT...]
build() {
  cmake -S test/native -B "$folder" -DCMAKE_CXX_FLAGS="$2" "${@:3}" >/dev/null
  cmake --build "$folder" --target "$1" -j "${DWCAS_JOBS:-2}" >/dev/null
}

# A lost wake-up hangs the stress tests.
stress() { timeout 300 "$@" "$folder/stress"; }

case $mode in
checker | weak)
  build "$mode" -O1
  "$folder/$mode" "${@:2}"
  ;;
tsan)
  build stress '-O1 -fsanitize=thread'
  # ThreadSanitizer cannot start under the widest address randomization of recent kernels.
  stress setarch -R
  ;;
asan)
  build stress '-O1 -fsanitize=address,undefined -fno-sanitize-recover=all'
  stress setarch -R
  ;;
arm64)
  build stress -O1 -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
  export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu
  DWCAS_EXPECT_INSTRUCTION=ldxp/stxp stress qemu-aarch64 -cpu cortex-a53
  DWCAS_EXPECT_INSTRUCTION=ldxp/stxp DWCAS_ARM64=llsc stress qemu-aarch64 -cpu neoverse-n1
  DWCAS_EXPECT_INSTRUCTION=casp stress qemu-aarch64 -cpu neoverse-n1
  ;;
*)
  echo "Usage: $0 checker|weak|tsan|asan|arm64" >&2
  exit 2
  ;;
esac
