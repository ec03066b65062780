// One thread's attachment to a shared object, made as the addon makes it.
#pragma once

#include "killpoints/trial.h"
#include "killpoints/victim.h"
#include "objects/machine_objects.h"

namespace dwcas::test {

struct Object {
  std::string path;
  Description description;
};

Object object_in(const Trial& trial, Structure structure, uint32_t count, uint64_t limit);

// An object like it that nobody has used.
Object fresh(const Object& like);

class Peer {
 public:
  explicit Peer(const Object& object);

  template <class Kind>
  Kind& as() {
    return static_cast<Kind&>(*member_);
  }

  [[nodiscard]] uint32_t id() const { return mapping_->id(); }

  // Does nothing while recovery is off.
  void recover();

  // These are for an object that can be waited on.
  void register_waiter(Side side, WaitMode mode);
  bool is_registered(Side side, uint32_t id);

  // What a blocked thread does between two tries.
  void doze(Side side);

 private:
  FileMapping* mapping_;
  std::shared_ptr<Registered> registered_;
  std::unique_ptr<Member> member_;
};

using Act = std::function<void(Peer&)>;

// One after another.
Act all(const std::vector<Act>& acts);

// A survivor, and once it has recovered the heir to the seat of a victim.
class Survivors {
 public:
  Survivors(Trial& trial, Object shared) : object(std::move(shared)), trial_(trial) {}

  // A victim attaches, does `prelude`, and dies in `operation`.
  void kill(const Act& prelude, const Act& operation);
  // For a victim that attaches by itself.
  void kill(const std::function<void()>& body);

  void recover();

  // Taking a seat is itself a recovery. So while that is off, this is another survivor.
  Peer& heir() { return heir_ ? *heir_ : bystander_; }

  // After recovery, no wait of the dead is on record, and the living have been told to try again.
  void require_no_waits(Side side);

  // `action` must wake the survivor.
  void require_wakes(Side side, const std::function<void()>& action);

  const Object object;
  Peer survivor{object};

 private:
  static constexpr uint32_t kVictim = 2;

  Trial& trial_;
  Peer bystander_{object};
  std::optional<Peer> heir_;
};

}  // namespace dwcas::test
