#include "checker/channels.h"

#include "containers/dual_queue.h"
#include "containers/dual_stack.h"
#include "containers/elimination.h"
#include "containers/llsc.h"
#include "containers/michael_scott.h"
#include "containers/reversing.h"
#include "containers/self_link.h"
#include "containers/tagged.h"
#include "sync/channel.h"
#include "sync/flavours/dual.h"
#include "sync/flavours/leased.h"
#include "sync/flavours/ring.h"

namespace dwcas::test {
namespace {

template <class Flavoured, bool kStack>
class PortOf final : public SourceOf<Port, Channel<Flavoured>> {
  using Base = SourceOf<Port, Channel<Flavoured>>;
  using Base::local;
  using Base::shared;

  static constexpr bool kLeases = requires { typename Flavoured::Lease; };

 public:
  using Base::Base;

  Status push(Item item) override { return shared.push(local, item); }

  Status push_bytes(std::span<const std::byte> bytes, bool waiting) override {
    return shared.push_bytes(local, kFirstPayloadTag, bytes, waiting);
  }

  Status push_many(std::span<const Item> items, size_t& count) override {
    count = items.size();
    return shared.push_many(local, count, [&](size_t index) { return items[index]; });
  }

  Status pop(Item& item, Wanted wanted, std::byte* out, bool waiting) override {
    return shared.pop(local, item, wanted, {out, out}, waiting);
  }

  Status pop_many(std::span<Item> items, size_t& count) override {
    count = items.size();
    return shared.pop_many(local, count, OnlyTag<0>{},
                           [&](size_t index, Item item) { items[index] = item; });
  }

  Status pop_taken(Item& item, std::byte* out, [[maybe_unused]] bool first) override {
    if constexpr (kStack) {
      if (first) chain_ = shared.take_all(local);
      return shared.pop_taken(local, chain_, item, kAnything, {out, out});
    }
    return pop(item, kAnything, out, false);
  }

  Status lease(Item& item, std::byte* out, Ref& slot) override {
    slot = 0;
    if constexpr (kLeases) {
      typename Flavoured::Lease lease{};
      const Status status = shared.lease(local, lease, kAnything, {out, out}, 0);
      item = lease.item;
      slot = lease.slot;
      return status;
    }
    return pop(item, kAnything, out, true);
  }

  void acknowledge([[maybe_unused]] Ref slot) override {
    if constexpr (kLeases) shared.acknowledge(local, slot);
  }

  void give_back([[maybe_unused]] Ref slot) override {
    if constexpr (kLeases) {
      slot != 0 ? shared.give_back(local, slot)
                : shared.give_back_all(local, [](uint64_t /*holder*/) { return true; });
    }
  }

  void close() override { shared.close(local); }
  bool closed() override { return shared.closed(local); }
  void trim() override { shared.trim(); }
  uint64_t size() override { return shared.size(local); }
  uint64_t moved() override { return shared.moved(local); }
  uint64_t wait_ticket() override { return local.ticket; }

 private:
  Ref chain_ = 0;
};

template <class Flavoured, bool kStack>
class ChannelOf final : public AnyChannel {
 public:
  template <class... Arguments>
  explicit ChannelOf(Threads& threads, Arguments... arguments)
      : channel_(build<Channel<Flavoured>>(arguments...)) {
    for (uint32_t id = 0; id < kThreads; ++id) ports_[id].emplace(channel_, id, threads);
  }

  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): the constructor fills them all.
  Port& port(uint32_t id) override { return *ports_[id]; }

 private:
  Channel<Flavoured> channel_;
  std::array<std::optional<PortOf<Flavoured, kStack>>, kThreads> ports_;
};

template <class Flavoured>
using Queue = ChannelOf<Flavoured, false>;
template <class Flavoured>
using Stack = ChannelOf<Flavoured, true>;
template <class Algorithm>
using Linked = LinkedFlavour<Checked, Algorithm>;
template <class Algorithm>
using Dual = DualFlavour<Checked, Algorithm>;

template <class Concrete, auto... kExtra>
std::unique_ptr<AnyChannel> make(Threads& threads, uint32_t capacity, uint64_t bytes) {
  auto channel = std::make_unique<Concrete>(threads, capacity, bytes, kExtra...);
  if (memory().last_build_failed()) return nullptr;
  return channel;
}

// A thread keeps the slots of leases that it has ended.
constexpr uint32_t kLeases = 16;

using Maker = std::unique_ptr<AnyChannel> (*)(Threads&, uint32_t, uint64_t);

// In the order of DWCAS_FLAVOURS.
constexpr auto kMakers = std::to_array<Maker>({
    &make<Queue<RingFlavour<Checked>>>,
    &make<Queue<LeasedFlavour<Checked>>, kLeases>,
    &make<Queue<Linked<MichaelScottQueue<Checked>>>>,
    &make<Queue<Linked<SelfLinkQueue<Checked>>>>,
    &make<Queue<Linked<ReversingQueue<Checked>>>>,
    &make<Queue<Dual<DualQueue<Checked>>>, kWaiters>,
    &make<Stack<Linked<TreiberStack<Checked>>>>,
    &make<Stack<Linked<EliminationStack<Checked>>>>,
    &make<Stack<Linked<LlscStack<Checked>>>>,
    &make<Stack<Linked<TaggedStack<Checked>>>>,
    &make<Stack<Dual<DualStack<Checked>>>, kWaiters>,
});
static_assert(kMakers.size() == static_cast<size_t>(Kind::kCount));

}  // namespace

std::unique_ptr<AnyChannel> make_channel(Kind kind, Threads& threads, uint32_t capacity,
                                         uint32_t granules) {
  return kMakers[static_cast<size_t>(kind)](threads, capacity, bytes_in(granules));
}

}  // namespace dwcas::test
