#include "objects/registry.h"

#include <map>
#include <mutex>
#include <optional>

#include "objects/copies.h"
#include "objects/process_object.h"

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

}  // namespace

Registered::~Registered() {
  const std::lock_guard lock(directory().mutex);
  directory().tokens.drop_if_expired(token);
  directory().names.drop_if_expired(name);
}

namespace registry {

Status open(const std::u16string& name, const ObjectSpec& spec, std::string signature,
            std::shared_ptr<Registered>& found) {
  // Made before the lock is taken, because its destructor takes it too.
  const auto fresh = std::make_shared<Registered>();
  fresh->token = spec.token;
  fresh->name = name;
  fresh->signature = std::move(signature);

  std::optional<copies::NamesLock> names_lock;
  if (!name.empty()) {
    names_lock.emplace();
    if (copies::other_owner_of_name(name) != nullptr) return Status::kIncompatible;
  }
  const std::lock_guard lock(directory().mutex);
  found = directory().names.find(name);
  if (found) return Status::kOk;
  auto object = std::make_unique<ProcessObject>();
  if (const Status status = object->create(spec); status != Status::kOk) return status;
  fresh->object = std::move(object);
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
