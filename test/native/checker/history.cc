#include "checker/history.h"

#include <algorithm>
#include <array>
#include <utility>

#include "checker/search.h"

namespace dwcas::test {
namespace {

// A small list whose front is served next.
struct ServiceList {
  void add(uint64_t entry, bool at_back) {
    auto* place = entries.begin() + (at_back ? size : 0);
    std::copy_backward(place, entries.begin() + size, entries.begin() + size + 1);
    *place = static_cast<uint8_t>(entry);
    ++size;
  }

  bool remove(uint64_t entry) {
    auto* end = std::remove(entries.begin(), entries.begin() + size, entry);
    if (end == entries.begin() + size) return false;
    --size;
    return true;
  }

  std::array<uint8_t, 16> entries{};
  size_t size = 0;
};

class Model {
 public:
  explicit Model(Specification specification) : specification_(specification) {}

  // Whether the operation can take effect now, with its recorded result.
  bool apply(const Operation& operation, bool contended) {
    switch (operation.action) {
      case Action::kPush:
        return push(operation, contended);
      case Action::kPop:
      case Action::kPopEven:
        return pop(operation);
      case Action::kTakeAll:
        return std::equal(operation.items.begin(), operation.items.end(), items_.entries.begin(),
                          items_.entries.begin() + std::exchange(items_.size, 0));
      case Action::kClose:
        closed_ = true;
        return true;
      case Action::kReserve:
        if (waiters_.size == specification_.max_waiters) {
          return operation.status == Status::kTooManyWaiters;
        }
        if (items_.size != 0) return operation.status == Status::kTryAgain;
        if (closed_) return operation.status == Status::kClosed;
        waiters_.add(operation.waiter, specification_.fifo);
        return operation.status == Status::kOk;
      case Action::kCancel:
        if (waiters_.remove(operation.waiter)) return operation.status == Status::kOk;
        --uncollected_;
        return operation.status == Status::kTooLate &&
               operation.items[0] == handed_[operation.waiter];
    }
    return false;
  }

 private:
  bool push(const Operation& operation, bool contended) {
    if (closed_) return operation.status == Status::kClosed;
    if (items_.size + uncollected_ >= specification_.capacity)
      return operation.status == Status::kFull;
    if (operation.status == Status::kFull) return contended && !specification_.exact_full;
    if (waiters_.size == 0) {
      items_.add(operation.items[0], specification_.fifo);
    } else {
      handed_[waiters_.entries[0]] = static_cast<uint8_t>(operation.items[0]);
      waiters_.remove(waiters_.entries[0]);
      ++uncollected_;
    }
    return operation.status == Status::kOk;
  }

  bool pop(const Operation& operation) {
    if (items_.size == 0) return operation.status == (closed_ ? Status::kClosed : Status::kEmpty);
    const uint64_t next = items_.entries[0];
    if (operation.action == Action::kPopEven && next % 2 != 0)
      return operation.status == Status::kUnwanted;
    return operation.status == Status::kOk && operation.items[0] == next && items_.remove(next);
  }

  Specification specification_;
  ServiceList items_;
  ServiceList waiters_;
  std::array<uint8_t, 64> handed_{};
  size_t uncollected_ = 0;
  bool closed_ = false;
};

}  // namespace

bool linearizable(const std::vector<Operation>& history, Specification specification) {
  return has_sequential_order(history, Model(specification));
}

}  // namespace dwcas::test
