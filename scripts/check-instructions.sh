#!/usr/bin/env bash
# Requires the real double-width instructions, and no libatomic, in a Linux build of the addon.
# Usage: scripts/check-instructions.sh BINARY
set -euo pipefail
binary=$1

if grep -q AArch64 <<<"$(readelf -h "$binary")"; then
  code=$(aarch64-linux-gnu-objdump -d "$binary")
  wanted=(ldaxp stlxp clrex caspal)
else
  code=$(objdump -d "$binary")
  wanted=('lock cmpxchg16b')
fi

for instruction in "${wanted[@]}"; do
  grep -qw "$instruction" <<<"$code" || { echo "$binary has no $instruction" >&2; exit 1; }
done
if grep -E 'libatomic|__atomic_|__sync_' <<<"$(readelf -W -d --dyn-syms "$binary")"; then
  echo "$binary imports an atomic operation" >&2
  exit 1
fi
echo "$binary: ${wanted[*]}"
