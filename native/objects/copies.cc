#include "objects/copies.h"

#include <cstring>
#include <mutex>

#include "objects/registry.h"
#include "os/anchor.h"

namespace dwcas::copies {
namespace {

struct Registration {
  std::mutex registering;
  std::mutex names;
  std::string layout;
  std::string label;
  Copy self{};
  std::atomic<std::atomic<void*>*> anchor{nullptr};
  std::atomic<const Copy*> serving{nullptr};
};

Registration& registration() {
  // Never destroyed: workers may still be running while the process exits.
  static auto* const instance = new Registration;
  return *instance;
}

const Copy* first() {
  const std::atomic<void*>* anchor = registration().anchor.load();
  return anchor == nullptr ? nullptr : static_cast<const Copy*>(anchor->load());
}

// Appends `self`, unless the list has a compatible copy. Returns whichever is in the list.
const Copy* join(std::atomic<void*>& anchor, Copy& self) {
  for (std::atomic<void*>* link = &anchor;;) {
    void* seen = nullptr;
    if (link->compare_exchange_strong(seen, &self)) return &self;
    auto* other = static_cast<Copy*>(seen);
    if (std::strcmp(other->layout, self.layout) == 0) return other;
    link = &other->next;
  }
}

template <class Test>
const Copy* find_incompatible(Test test) {
  const Copy* copy = first();
  for (; copy != nullptr; copy = static_cast<const Copy*>(copy->next.load())) {
    if (registration().layout != copy->layout && test(*copy)) break;
  }
  return copy;
}

}  // namespace

Status register_copy(const std::string& layout, const std::string& label, napi_callback connect) {
  Registration& own = registration();
  const std::lock_guard lock(own.registering);
  if (serving() != nullptr) return layout == own.layout ? Status::kOk : Status::kIncompatible;
  std::atomic<void*>* anchor = os::find_anchor();
  if (anchor == nullptr) return Status::kOutOfMemory;

  own.layout = layout;
  own.label = label;
  own.self.layout = own.layout.c_str();
  own.self.label = own.label.c_str();
  own.self.connect = connect;
  own.self.has_name = [](const char16_t* name, size_t length) noexcept {
    return registry::has_name({name, length});
  };
  own.self.has_token = [](const char* token, size_t length) noexcept {
    return registry::has_token({token, length});
  };
  own.self.lock = []() noexcept { registration().names.lock(); };
  own.self.unlock = []() noexcept { registration().names.unlock(); };

  // A compatible copy can call in as soon as this one is in the list, so joining comes last.
  own.anchor.store(anchor);
  own.serving.store(join(*anchor, own.self));
  return Status::kOk;
}

const Copy* serving() { return registration().serving.load(); }

const Copy* other_owner_of_name(const std::u16string& name) {
  return find_incompatible(
      [&](const Copy& copy) { return copy.has_name(name.data(), name.size()); });
}

const Copy* other_owner_of_token(const std::string& token) {
  return find_incompatible(
      [&](const Copy& copy) { return copy.has_token(token.data(), token.size()); });
}

NamesLock::NamesLock() { first()->lock(); }

NamesLock::~NamesLock() { first()->unlock(); }

}  // namespace dwcas::copies
