// Every flavour of Channel behind one interface, so that each is compiled once however many
// scenarios use it. A new flavour needs only a line in DWCAS_FLAVOURS and one in channels.cc.
#pragma once

#include "checker/check.h"
#include "containers/item.h"

namespace dwcas::test {

// One thread's end of a channel.
class Port : public Source<Checked> {
 public:
  virtual Status push(Item item) = 0;
  virtual Status push_bytes(std::span<const std::byte> bytes, bool waiting) = 0;
  virtual Status push_many(std::span<const Item> items, size_t& count) = 0;
  virtual Status pop(Item& item, Wanted wanted, std::byte* out, bool waiting) = 0;
  virtual Status pop_many(std::span<Item> items, size_t& count) = 0;
  // A stack's pop from what it has taken all at once, and any other's plain pop.
  virtual Status pop_taken(Item& item, std::byte* out, bool first) = 0;
  // Where there are no leases, a lease is a pop and `slot` is 0.
  virtual Status lease(Item& item, std::byte* out, Ref& slot) = 0;
  virtual void acknowledge(Ref slot) = 0;
  // Every lease of the thread's, if `slot` is 0.
  virtual void give_back(Ref slot) = 0;
  virtual void close() = 0;
  virtual bool closed() = 0;
  virtual void trim() = 0;
  virtual uint64_t size() = 0;
  virtual uint64_t moved() = 0;
  // The ticket of the thread's waiting push. Lower is earlier, and 0 is none.
  virtual uint64_t wait_ticket() = 0;
};

class AnyChannel {
 public:
  virtual ~AnyChannel() = default;
  virtual Port& port(uint32_t id) = 0;
};

// clang-format off
#define DWCAS_FLAVOURS(X)                                                            \
  X(Ring) X(Leased) X(MichaelScott) X(SelfLink) X(Reversing) X(DualQueue) X(Treiber) \
  X(Elimination) X(Llsc) X(Tagged) X(DualStack)
// clang-format on

enum class Kind : uint8_t {
#define DWCAS_ENUMERATOR(name) k##name,
  DWCAS_FLAVOURS(DWCAS_ENUMERATOR)
#undef DWCAS_ENUMERATOR
      kCount
};

// Null if a commit was refused.
std::unique_ptr<AnyChannel> make_channel(Kind kind, Threads& threads, uint32_t capacity,
                                         uint32_t granules);

// The longest payload that is charged so many granules.
constexpr size_t bytes_in(uint32_t granules) { return size_t{granules} * 64 - 8; }

}  // namespace dwcas::test
