// Atomics128: 128-bit operations on a cell of the caller's own array.
#include <functional>

#include "calls/call.h"

namespace dwcas {
namespace {

using arch::Pair;

Pair add(Pair left, Pair right) {
  const uint64_t low = left.low + right.low;
  return {low, left.high + right.high + (low < left.low ? 1 : 0)};
}

// Returns the value replaced. Lock-free.
template <class Next>
Pair update(Pair* cell, Next next) {
  Pair seen{};
  while (!arch::compare_exchange(cell, seen, next(seen))) {
  }
  return seen;
}

template <class Combine>
Pair update_bits(Pair* cell, Pair operand, Combine combine) {
  return update(cell, [&](Pair seen) {
    return Pair{combine(seen.low, operand.low), combine(seen.high, operand.high)};
  });
}

// The operand is in values 0 and 1, where the cell's old value is returned; a replacement is in 2
// and 3. The cell's index is in the Count word. kDeclined is a failed comparison.
Status wide(Call& call) {
  std::span<uint64_t> elements;
  if (!call.typed_argument(0, napi_biguint64_array, elements)) return Status::kInvalid;
  const size_t index = call[Word::kCount];
  if (index >= elements.size() / 2) return Status::kOutOfRange;
  if (reinterpret_cast<uintptr_t>(elements.data()) % alignof(Pair) != 0) return Status::kMisaligned;
  Pair* cell = reinterpret_cast<Pair*>(elements.data()) + index;

  auto& values = call.client.exchange.values;
  const Pair operand{values[0], values[1]};
  Pair old = operand;
  Status status = Status::kOk;
  switch (static_cast<WideOperation>(call[Word::kMode])) {
    case WideOperation::kLoad:
      old = arch::load(cell);
      break;
    case WideOperation::kExchange:
      old = update(cell, [&](Pair /*seen*/) { return operand; });
      break;
    case WideOperation::kAdd:
      old = update(cell, [&](Pair seen) { return add(seen, operand); });
      break;
    case WideOperation::kAnd:
      old = update_bits(cell, operand, std::bit_and());
      break;
    case WideOperation::kOr:
      old = update_bits(cell, operand, std::bit_or());
      break;
    case WideOperation::kXor:
      old = update_bits(cell, operand, std::bit_xor());
      break;
    case WideOperation::kCompareExchange:
      if (!arch::compare_exchange(cell, old, {values[2], values[3]})) status = Status::kDeclined;
      break;
    default:
      return Status::kInvalid;
  }
  values[0] = old.low;
  values[1] = old.high;
  return status;
}

}  // namespace

void export_wide_calls(Exports& exports) { exports.hot<wide, 1>("wide"); }

}  // namespace dwcas
