#include "objects/registry.h"

#include <map>
#include <mutex>
#include <optional>

#include "objects/copies.h"

namespace dwcas {
namespace {

template <class Key>
class Index {
 public:
  std::shared_ptr<Registered> find(const Key& key) const {
    const auto entry = entries_.find(key);
    return entry == entries_.end() ? nullptr : entry->second.lock();
  }

  [[nodiscard]] bool has(std::basic_string_view<typename Key::value_type> key) const {
    const auto entry = entries_.find(key);
    return entry != entries_.end() && !entry->second.expired();
  }

  void add(const Key& key, const std::shared_ptr<Registered>& registered) {
    entries_[key] = registered;
  }

  // The key may have been given to a new object since the old one's last member went.
  void drop_if_expired(const Key& key) {
    const auto entry = entries_.find(key);
    if (entry != entries_.end() && entry->second.expired()) entries_.erase(entry);
  }

 private:
  std::map<Key, std::weak_ptr<Registered>, std::less<>> entries_;
};

struct Directory {
  std::mutex mutex;
  Index<std::string> tokens;
  Index<std::u16string> names;
};

Directory& directory() {
  // Never destroyed: workers may still be running while the process exits.
  static auto* const instance = new Directory;
  return *instance;
}

Status build_any(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  if (!blueprint.is_in_range()) return Status::kInvalid;
  for (Builder* builder : {build_queue, build_stack, build_lock, build_table, build_free_list}) {
    if (const Status status = builder(blueprint, built); status != Status::kInvalid) return status;
  }
  return Status::kInvalid;
}

}  // namespace

Registered::~Registered() {
  const std::lock_guard lock(directory().mutex);
  directory().tokens.drop_if_expired(token);
  directory().names.drop_if_expired(name);
}

namespace registry {

Status open(const std::u16string& name, const Blueprint& blueprint, std::string signature,
            std::shared_ptr<Registered>& found) {
  // Made before the lock is taken, because its destructor takes it too.
  const auto fresh = std::make_shared<Registered>();
  fresh->token = blueprint.token;
  fresh->name = name;
  fresh->signature = std::move(signature);

  std::optional<copies::NamesLock> names_lock;
  if (!name.empty()) {
    names_lock.emplace();
    if (copies::rival_with_name(name) != nullptr) return Status::kDeclined;
  }
  const std::lock_guard lock(directory().mutex);
  found = directory().names.find(name);
  if (found) return Status::kOk;
  if (const Status status = build_any(blueprint, fresh->object); status != Status::kOk)
    return status;
  directory().tokens.add(fresh->token, fresh);
  if (!name.empty()) directory().names.add(name, fresh);
  found = fresh;
  return Status::kOk;
}

std::shared_ptr<Registered> find(const std::string& token) {
  const std::lock_guard lock(directory().mutex);
  return directory().tokens.find(token);
}

bool has_name(std::u16string_view name) {
  const std::lock_guard lock(directory().mutex);
  return directory().names.has(name);
}

bool has_token(std::string_view token) {
  const std::lock_guard lock(directory().mutex);
  return directory().tokens.has(token);
}

}  // namespace registry
}  // namespace dwcas
