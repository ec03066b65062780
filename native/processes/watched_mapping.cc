#include "processes/watched_mapping.h"

#include <map>

#include "processes/doorbell_file.h"
#include "processes/watcher.h"
#include "threads/thread_table.h"

namespace dwcas {
namespace {

// A little under three of the watcher's rounds.
constexpr std::chrono::milliseconds kProbeInterval{140};

// What one thread's mappings share, by name. An entry lasts as long as some mapping has it.
template <class T>
class SharedByThread {
 public:
  static SharedByThread& instance() {
    // Never destroyed: workers may still be running while the process exits.
    static auto* const shared = new SharedByThread;
    return *shared;
  }

  std::shared_ptr<T> find(uint32_t thread, const std::string& name) {
    const std::lock_guard lock(mutex_);
    const auto entry = entries_.find({thread, name});
    return entry == entries_.end() ? nullptr : entry->second.lock();
  }

  void add(uint32_t thread, const std::string& name, const std::shared_ptr<T>& value) {
    const std::lock_guard lock(mutex_);
    if (entries_.size() >= prune_at_) {
      std::erase_if(entries_, [](const auto& entry) { return entry.second.expired(); });
      prune_at_ = 2 * entries_.size() + 1;
    }
    entries_[{thread, name}] = value;
  }

 private:
  std::mutex mutex_;
  std::map<std::pair<uint32_t, std::string>, std::weak_ptr<T>> entries_;
  size_t prune_at_ = 0;
};

}  // namespace

WatchedMapping::~WatchedMapping() {
  if (watched_) watcher::remove(*this);
  if (own_ids_) own_ids_->reset(id());
}

Failure WatchedMapping::take_part(const std::string& doorbells, const std::string& token) {
  auto file = SharedByThread<DoorbellFile>::instance().find(thread_, doorbells);
  if (!file || file->storage().is_removed()) {
    file = std::make_shared<DoorbellFile>(thread_);
    if (Failure failure = file->open(doorbells, {description().layout, token, {}})) return failure;
    SharedByThread<DoorbellFile>::instance().add(thread_, doorbells, file);
  }
  doorbell_file_ = file.get();
  if (Failure failure = claim_id(std::move(file))) return failure;

  auto ids = SharedByThread<Ids>::instance().find(thread_, description().token);
  if (!ids) {
    ids = std::make_shared<Ids>();
    SharedByThread<Ids>::instance().add(thread_, description().token, ids);
  }
  own_ids_ = std::move(ids);
  own_ids_->set(id());

  watched_ = watcher::add(*this);
  return watched_ ? Failure{} : Failure{Status::kOutOfMemory, "The system refused a thread"};
}

bool WatchedMapping::expect_async() {
  if (!awaiting_.load()) awaiting_.store(true);
  return doorbell_file_->start_forwarding();
}

bool WatchedMapping::inspect(Clock::time_point now) {
  const bool probing = now - probed_at_ >= kProbeInterval;
  if (probing) {
    probed_at_ = now;
    note_removal();
  }
  return maintain(probing);
}

bool WatchedMapping::recheck() {
  if (!awaiting_.load() || !awaiting_.exchange(false)) return false;
  doorbell_file_->repair_signal();
  ThreadTable::instance().wake_loop(thread_, key());
  ThreadTable::instance().unpark(thread_);
  return true;
}

void WatchedMapping::note_removal() {
  if (removal_.load() != Removal::kNone) return;
  if (storage().is_removed()) {
    removal_.store(Removal::kOfObject);
  } else if (doorbell_file_->storage().is_removed()) {
    removal_.store(Removal::kOfDoorbells);
  } else {
    return;
  }
  ThreadTable::instance().wake_loop(thread_, kNoticeKey);
}

std::string WatchedMapping::take_removed_path() {
  const Removal removal = removal_.load();
  if (removal == Removal::kNone || removal == Removal::kReported) return {};
  removal_.store(Removal::kReported);
  return (removal == Removal::kOfObject ? storage() : doorbell_file_->storage()).path();
}

}  // namespace dwcas
