#include "checker/traffic.h"

namespace dwcas::test {
namespace {

constexpr uint32_t kMain = kThreads - 1;
constexpr uint32_t kGranules = 4;
constexpr uint32_t kLarge = 3;
constexpr size_t kBatch = 4;

class Traffic final : public Scenario {
 public:
  Traffic(const Script& script, Kind first, Kind second, Memory::Refusal refusal)
      : script_(script) {
    for (const Kind kind : {first, second}) {
      if (kind == Kind::kCount) break;
      lanes_.push_back(
          {make_channel(kind, threads_, script.capacity, kGranules), kind == Kind::kReversing});
    }
    memory().refuse(refusal);
    perform(kMain, script.before);
    for (Lane& lane : lanes_) lane.channel->port(kMain).leave();
  }

  [[nodiscard]] int threads() const override { return static_cast<int>(script_.threads.size()); }

  void run(int thread) override {
    perform(thread, script_.threads[thread]);
    for (Lane& lane : lanes_) lane.channel->port(thread).leave();
  }

  void at_rest() override {
    for (Lane& lane : lanes_) {
      for (const Wish& wish : lane.wishes) require(may_sleep(lane, wish), "lost wake-up");
    }
    for (Lane& lane : lanes_) close(lane, kMain);
  }

  void verify() override {
    traffic_discards += memory().discards();
    traffic_refusals += memory().refused();
    memory().refuse({});
    for (Lane& lane : lanes_) {
      Port& port = lane.channel->port(kMain);
      require(port.size() == static_cast<uint64_t>(lane.items), "the size is wrong");
      require(!lane.told_closed || lane.items == 0, "closed was reported before the last item");
      require(port.closed() == lane.closed, "closed() is wrong");
      Item item{};
      Status status = Status::kOk;
      while ((status = port.pop(item, kAnything, out(kMain), false)) == Status::kOk) {
        arrive(lane, kMain, item);
      }
      require(lane.items == 0, "an item was lost");
      require(status == (lane.closed ? Status::kClosed : Status::kEmpty), "not drained");
      if (!lane.closed) require_all_room(port);
    }
  }

 private:
  // What a thread is waiting for.
  struct Wish {
    bool item;
    bool room;
    uint32_t granules;
  };

  // The counts may dip below zero while a push has yet to return.
  struct Lane {
    std::unique_ptr<AnyChannel> channel;
    bool one_consumer;
    std::array<Wish, kThreads> wishes{};
    int64_t items = 0;
    int64_t granules = 0;
    int64_t given_back = 0;  // These have left the ring, so they take none of its room.
    int64_t most_given_back = 0;
    bool closed = false;
    bool told_closed = false;
  };

  struct Record {
    uint32_t granules;
    bool given_back;
    bool arrived;
  };

  void perform(uint32_t id, std::string_view letters) {
    for (size_t at = 0; at < letters.size(); ++at) {
      Lane& lane = lanes_.at(letters[at] == '2' ? (++at, 1) : 0);
      Port& port = lane.channel->port(id);
      const char letter = letters[at];
      if (letter == '+' || letter == 'b' || letter == 'B' || letter == 'T' || letter == 'Q') {
        push(lane, id, letter);
      } else if (letter == 'M') {
        push_batch(lane, id);
      } else if (letter == 'm' || letter == 'A') {
        letter == 'm' ? pop_batch(lane, id) : pop_all(lane, id);
      } else if (letter == 's') {
        select(id);
      } else if (letter == 'c') {
        close(lane, id);
      } else if (letter == 'e') {
        port.expect(2);
      } else if (letter == 'x') {
        port.trim();
      } else if (letter == 'z') {
        const auto size = static_cast<int64_t>(port.size());
        require(size <= script_.capacity + lane.most_given_back, "the size is beyond the capacity");
      } else {
        pop(lane, id, letter);
      }
    }
  }

  static void close(Lane& lane, uint32_t id) {
    lane.closed = true;
    lane.channel->port(id).close();
  }

  uint8_t enrol(uint32_t granules) {
    records_.at(++serial_).granules = granules;
    note_write(&records_[serial_]);
    return serial_;
  }

  void push(Lane& lane, uint32_t id, char letter) {
    Port& port = lane.channel->port(id);
    const uint32_t granules = letter == '+' ? 0 : letter == 'b' ? 1 : kLarge;
    const uint8_t serial = enrol(granules);
    buffers_[id].fill(std::byte{serial});
    const auto attempt = [&] {
      if (granules == 0) return port.push({serial, 0});
      return port.push_bytes(std::span(buffers_[id]).first(bytes_in(granules)), true);
    };
    lane.wishes[id] = {false, true, granules};
    const Status status = threads_.block(port, Side::kGive, attempt, limit_of(letter));
    lane.wishes[id] = {};
    if (status != Status::kOk) return explain(lane, status);
    ++lane.items;
    lane.granules += granules;
  }

  void push_batch(Lane& lane, uint32_t id) {
    std::array<Item, kBatch> items{};
    for (Item& item : items) item.bits = enrol(0);
    size_t count = 0;
    explain(lane, lane.channel->port(id).push_many(items, count));
    lane.items += static_cast<int64_t>(count);
  }

  void pop(Lane& lane, uint32_t id, char letter) {
    Port& port = lane.channel->port(id);
    const Wanted wanted = letter == '?'   ? Wanted{0}
                          : letter == '!' ? Wanted{kAnything.tags, bytes_in(1)}
                                          : kAnything;
    const bool leasing = letter == 'l' || letter == 'n' || letter == 'h';
    Item item{};
    Ref slot = 0;
    const auto attempt = [&] {
      return leasing ? port.lease(item, out(id), slot) : port.pop(item, wanted, out(id), true);
    };
    lane.wishes[id].item = true;
    const Status status = letter == 'a'   ? threads_.await(port, WaitMode::kAsync, attempt)
                          : letter == 'p' ? threads_.await(port, WaitMode::kPolling, attempt)
                          : letter == 'w'
                              ? threads_.await(port, WaitMode::kRechecking, attempt)
                              : threads_.block(port, Side::kTake, attempt, limit_of(letter));
    lane.wishes[id] = {};
    if (status == Status::kUnwanted) {
      require(!wanted.accepts(item), "a wanted item was declined");
      require((item.tag == 0) == (Payload::from_bits(item.bits).length == 0), "an item was torn");
    }
    if (status != Status::kOk) return explain_pop(lane, status);
    require(wanted.accepts(item), "an unwanted item was taken");
    if (slot != 0 && letter != 'l') {
      if (!std::exchange(records_.at(serial_of(id, item)).given_back, true)) ++lane.given_back;
      lane.most_given_back = std::max(lane.most_given_back, lane.given_back);
      return port.give_back(letter == 'n' ? slot : 0);
    }
    arrive(lane, id, item);
    if (slot != 0) port.acknowledge(slot);
  }

  void pop_batch(Lane& lane, uint32_t id) {
    std::array<Item, kBatch> items{};
    size_t count = 0;
    explain_pop(lane, lane.channel->port(id).pop_many(items, count));
    for (size_t index = 0; index < count; ++index) arrive(lane, id, items[index]);
  }

  void pop_all(Lane& lane, uint32_t id) {
    Port& port = lane.channel->port(id);
    Item item{};
    for (bool first = true; port.pop_taken(item, out(id), first) == Status::kOk; first = false) {
      arrive(lane, id, item);
    }
  }

  void select(uint32_t id) {
    std::array<Source<Checked>*, 2> sources{};
    for (size_t index = 0; index < sources.size(); ++index) {
      sources[index] = &lanes_.at(index).channel->port(id);
      lanes_[index].wishes[id].item = true;
    }
    Item item{};
    size_t last = 0;
    const Status status = threads_.select(sources, [&](size_t index) {
      return lanes_[last = index].channel->port(id).pop(item, kAnything, out(id), true);
    });
    for (Lane& lane : lanes_) lane.wishes[id] = {};
    status == Status::kOk ? arrive(lanes_[last], id, item) : explain_pop(lanes_[last], status);
  }

  [[nodiscard]] uint64_t serial_of(uint32_t id, Item item) const {
    return item.tag == 0 ? item.bits : static_cast<uint64_t>(buffers_[id][0]);
  }

  void arrive(Lane& lane, uint32_t id, Item item) {
    const uint64_t serial = serial_of(id, item);
    require(serial != 0 && serial <= serial_, "an item was made up");
    Record& record = records_[serial];
    note_read(&record);
    if (lane.one_consumer) note_write(&lane);
    require(!std::exchange(record.arrived, true), "an item arrived twice");
    if (record.granules != 0) {
      const size_t length = bytes_in(record.granules);
      require(Payload::from_bits(item.bits).length == length &&
                  std::memcmp(out(id), out(id) + 1, length - 1) == 0,
              "a payload was overwritten");
    }
    --lane.items;
    if (record.given_back) --lane.given_back;
    lane.granules -= record.granules;
  }

  static void explain(const Lane& lane, Status status) {
    require(status != Status::kClosed || lane.closed, "closed was reported while it was open");
    require(status != Status::kOutOfMemory || memory().refused() != 0, "out of memory for nothing");
    require(status != Status::kTooManyWaiters && status != Status::kTooManyLeases,
            "a limit was reported that was not reached");
  }

  static void explain_pop(Lane& lane, Status status) {
    explain(lane, status);
    lane.told_closed = lane.told_closed || status == Status::kClosed;
  }

  [[nodiscard]] bool may_sleep(const Lane& lane, const Wish& wish) const {
    if (!wish.item && !wish.room) return true;
    if (lane.closed) return false;
    if (wish.item) return lane.items == 0;
    const Wish* first = nullptr;
    uint64_t earliest = UINT64_MAX;
    for (uint32_t id = 0; id < kThreads; ++id) {
      const uint64_t place = lane.channel->port(id).wait_ticket();
      if (place == 0 || place > earliest || !lane.wishes[id].room) continue;
      earliest = place;
      first = &lane.wishes[id];
    }
    const bool behind = first != nullptr && first != &wish;
    const uint32_t granules = wish.granules + (behind ? first->granules : 0);
    return lane.items + (behind ? 2 : 1) - lane.given_back > script_.capacity ||
           (wish.granules != 0 && lane.granules + granules > kGranules);
  }

  void require_all_room(Port& port) {
    require(port.push_bytes(buffers_[kMain], false) == Status::kOk, "bytes leaked");
    require(port.push_bytes(std::span(buffers_[kMain]).first(1), false) == Status::kFull,
            "bytes were freed twice");
    uint32_t held = 1;
    while (port.push({}) == Status::kOk) ++held;
    require(held == script_.capacity, "the capacity has changed");
  }

  static WaitLimit limit_of(char letter) {
    if (letter == 't' || letter == 'T') return WaitLimit::kTimeout;
    return letter == 'q' || letter == 'Q' ? WaitLimit::kTermination : WaitLimit::kNone;
  }

  std::byte* out(uint32_t id) { return buffers_[id].data(); }

  const Script& script_;
  ParkedThreads<Checked> threads_;
  std::vector<Lane> lanes_;
  std::array<std::array<std::byte, bytes_in(kGranules)>, kThreads> buffers_{};
  std::array<Record, 64> records_{};
  uint8_t serial_ = 0;
};

}  // namespace

Factory traffic(const Script& script, Kind first, Kind second, Memory::Refusal refusal) {
  return factory_of<Traffic>(script, first, second, refusal);
}

}  // namespace dwcas::test
