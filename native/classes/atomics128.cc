// Atomics128: 128-bit operations on a cell of the caller's own array. All are lock-free.
#include <cstring>

#include "calls/dispatch.h"

namespace dwcas {
namespace {

using arch::Pair;

Status find_cell(const CellsOperand& view, size_t index, Pair*& cell) {
  if (index >= view.halves.size() / 2) return Status::kInvalid;
  if (reinterpret_cast<uintptr_t>(view.halves.data()) % alignof(Pair) != 0) {
    return Status::kMisaligned;
  }
  cell = reinterpret_cast<Pair*>(view.halves.data()) + index;
  return Status::kOk;
}

// What a read-modify-write operation stores in a cell that holds `old`.
Pair combine(WideOperation operation, Pair old, Pair operand) {
  switch (operation) {
    case WideOperation::kAdd: {
      const uint64_t low = old.low + operand.low;
      return {low, old.high + operand.high + (low < old.low ? 1 : 0)};
    }
    case WideOperation::kAnd:
      return {old.low & operand.low, old.high & operand.high};
    case WideOperation::kOr:
      return {old.low | operand.low, old.high | operand.high};
    case WideOperation::kXor:
      return {old.low ^ operand.low, old.high ^ operand.high};
    default:
      return operand;
  }
}

}  // namespace

Status calls::Wide::run(Call& /*call*/, const CellsOperand& view) {
  Pair* cell = nullptr;
  if (const Status status = find_cell(view, index, cell); status != Status::kOk) return status;
  const Pair operand{low, high};
  Pair old{};
  if (operation == WideOperation::kLoad) {
    old = arch::load(cell);
  } else if (operation == WideOperation::kCompareExchange) {
    old = operand;
    arch::compare_exchange(cell, old, {replacement_low, replacement_high});
  } else {
    while (!arch::compare_exchange(cell, old, combine(operation, old, operand))) {
    }
  }
  result = {old.low, old.high};
  return Status::kOk;
}

Status calls::WideSwap::run(Call& /*call*/, const CellsOperand& view, const DataOperand& values) {
  std::array<Pair, 2> pairs{};
  Pair* cell = nullptr;
  if (values.bytes.size() != sizeof pairs) return Status::kInvalid;
  if (const Status status = find_cell(view, index, cell); status != Status::kOk) return status;
  std::memcpy(pairs.data(), values.bytes.data(), sizeof pairs);
  if (arch::compare_exchange(cell, pairs[0], pairs[1])) return Status::kOk;
  std::memcpy(values.bytes.data(), pairs.data(), sizeof(Pair));
  return Status::kMismatch;
}

void export_atomics128(const Exports& exports) { exports.add(calls::Atomics128{}); }

}  // namespace dwcas
