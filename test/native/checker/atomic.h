// The checkers' std::atomic. Every operation is a step, and is out of line to keep compiling short.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace dwcas::test {

enum class Change : uint8_t { kExchange, kAdd, kOr, kAnd };

uint64_t load_word(const void* word, size_t size, std::memory_order order);
void store_word(void* word, size_t size, uint64_t next, std::memory_order order);
uint64_t change_word(void* word, size_t size, Change change, uint64_t by, std::memory_order order);
// Swaps `count` adjacent words as one.
bool swap_words(void* words, size_t size, size_t count, void* expected, const void* desired,
                std::memory_order order);

template <class T>
struct Atomic {
  static_assert(sizeof(T) == 4 || sizeof(T) == 8);
  using Order = std::memory_order;
  static constexpr bool is_always_lock_free = true;

  [[nodiscard]] T load(Order order = Order::seq_cst) const {
    return static_cast<T>(load_word(&value, sizeof value, order));
  }
  void store(T next, Order order = Order::seq_cst) {
    store_word(&value, sizeof value, next, order);
  }
  T exchange(T next, Order order = Order::seq_cst) { return apply(Change::kExchange, next, order); }
  T fetch_add(T n, Order order = Order::seq_cst) { return apply(Change::kAdd, n, order); }
  T fetch_sub(T n, Order order = Order::seq_cst) { return apply(Change::kAdd, 0 - n, order); }
  T fetch_or(T bits, Order order = Order::seq_cst) { return apply(Change::kOr, bits, order); }
  T fetch_and(T bits, Order order = Order::seq_cst) { return apply(Change::kAnd, bits, order); }

  bool compare_exchange_strong(T& expected, T desired, Order order = Order::seq_cst) {
    return swap_words(&value, sizeof value, 1, &expected, &desired, order);
  }

  T apply(Change change, T by, Order order) {
    return static_cast<T>(change_word(&value, sizeof value, change, by, order));
  }

  T value;
};

}  // namespace dwcas::test
