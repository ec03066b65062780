// Each contestant has push(thread, value) and pop(thread, value), which never wait.
#pragma once

#include <atomic_queue/atomic_queue.h>
#include <concurrentqueue/concurrentqueue.h>

#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/stack.hpp>
#include <deque>
#include <mutex>
#include <xenium/michael_scott_queue.hpp>
#include <xenium/ramalhete_queue.hpp>
#include <xenium/reclamation/generic_epoch_based.hpp>
#include <xenium/vyukov_bounded_queue.hpp>

#include "ck.h"
#include "containers/item.h"
#include "os/machine.h"

namespace dwcas::bench {

inline constexpr uint32_t kCapacity = 16'384;
inline constexpr uint32_t kMostThreads = 16;

template <class Algorithm>
class Ours {
 public:
  Ours() {
    for (uint32_t id = 0; id < kMostThreads; ++id) records_[id].caller.id = id;
  }

  bool push(uint32_t thread, uint64_t value) {
    return algorithm_.push(records_[thread].caller, {value, 0}) == Status::kOk;
  }

  bool pop(uint32_t thread, uint64_t& value) {
    Item item{};
    const Status status = algorithm_.pop(records_[thread].caller, item, kAnything);
    value = item.bits;
    return status == Status::kOk;
  }

 private:
  struct alignas(arch::kFalseSharingRange) Record {
    CallerOf<Algorithm> caller;
  };

  std::unique_ptr<Region<Algorithm>> region_ = Region<Algorithm>::create(kMostThreads, kCapacity);
  Algorithm algorithm_ = region_->structure();
  std::array<Record, kMostThreads> records_{};
};

template <class Container>
struct Boost {
  bool push(uint32_t /*thread*/, uint64_t value) { return container.bounded_push(value); }
  bool pop(uint32_t /*thread*/, uint64_t& value) { return container.pop(value); }

  Container container{kCapacity};
};

template <bool (*Push)(uint64_t), bool (*Pop)(uint64_t*)>
struct Kit {
  Kit() { ck_reset(kCapacity); }
  bool push(uint32_t /*thread*/, uint64_t value) { return Push(value); }
  bool pop(uint32_t /*thread*/, uint64_t& value) { return Pop(&value); }
};

template <class Queue>
struct Trying {
  bool push(uint32_t /*thread*/, uint64_t value) { return queue.try_push(value); }
  bool pop(uint32_t /*thread*/, uint64_t& value) { return queue.try_pop(value); }

  Queue queue{kCapacity};
};

struct Moodycamel {
  Moodycamel() {
    for (uint32_t id = 0; id < kMostThreads; ++id) records.emplace_back(queue);
  }

  bool push(uint32_t thread, uint64_t value) {
    return queue.enqueue(records[thread].producer, value);
  }
  bool pop(uint32_t thread, uint64_t& value) {
    return queue.try_dequeue(records[thread].consumer, value);
  }

  struct alignas(arch::kFalseSharingRange) Record {
    explicit Record(moodycamel::ConcurrentQueue<uint64_t>& queue)
        : producer(queue), consumer(queue) {}

    moodycamel::ProducerToken producer;
    moodycamel::ConsumerToken consumer;
  };

  moodycamel::ConcurrentQueue<uint64_t> queue{kCapacity};
  std::deque<Record> records;
};

using Epochs = xenium::policy::reclaimer<xenium::reclamation::new_epoch_based<>>;

// Unbounded. Its items are 32 bits, the most that the Ramalhete-Correia queue takes by value.
template <class Queue>
struct Xenium {
  bool push(uint32_t /*thread*/, uint64_t value) {
    queue.push(static_cast<uint32_t>(value));
    return true;
  }

  bool pop(uint32_t /*thread*/, uint64_t& value) {
    uint32_t item = 0;
    const bool popped = queue.try_pop(item);
    value = item;
    return popped;
  }

  Queue queue;
};

struct LockedDeque {
  bool push(uint32_t /*thread*/, uint64_t value) {
    const std::lock_guard lock(mutex);
    if (items.size() == kCapacity) return false;
    items.push_back(value);
    return true;
  }

  bool pop(uint32_t /*thread*/, uint64_t& value) {
    const std::lock_guard lock(mutex);
    if (items.empty()) return false;
    value = items.front();
    items.pop_front();
    return true;
  }

  std::mutex mutex;
  std::deque<uint64_t> items;
};

}  // namespace dwcas::bench
