#!/usr/bin/env bash
# Kills a process in every state that each shared operation can leave. Linux on x86-64 only.
# Usage: scripts/test-killpoints.sh [CASE...]
set -euo pipefail
cd "$(dirname "$0")/.."

cmake -S test/native/killpoints -B build-killpoints >/dev/null
cmake --build build-killpoints -j "${DWCAS_JOBS:-2}" >/dev/null

# A trial uses one core, so the cases run side by side.
run_cases() {
  xargs -P "${DWCAS_JOBS:-2}" -I {} timeout -s KILL 900 build-killpoints/killpoints -m -tc={} <<<"$1"
}

known=$(build-killpoints/killpoints --list-test-cases | grep -v '^\[doctest\]\|^===')
for name in "$@"; do
  grep -qxF "$name" <<<"$known" || { echo "No such case: $name" >&2 && exit 2; }
done
if [ $# -ne 0 ]; then
  run_cases "$(printf '%s\n' "$@")"
  exit
fi
run_cases "$known"

echo "With recovery off:"
if output=$(DWCAS_RECOVERY=off run_cases "$known"); then
  echo "The test passed, so it proves nothing" >&2
  exit 1
fi
# It must fail for each kind of damage, and not just somehow.
while read -r damage; do
  grep -m 1 -o "$damage[^=]*" <<<"$output" || {
    echo "Not noticed: $damage" >&2
    exit 1
  }
done <<'EOF'
ring: push one block: the queue's bytes are not all back
ring: wait for an item: the dead still wait
leases: lease a number: a lease stays open
map: insert: the table's bytes are not all back
map: delete: the size is wrong
cache: end a claim: a claim of the dead stands
mutex: lock: it stays locked
semaphore: borrow: it holds '2'
file: create: a file is left
EOF
