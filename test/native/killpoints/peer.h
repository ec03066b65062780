// One thread's attachment to a shared object, made as the addon makes it.
#pragma once

#include "generated/calls.h"
#include "killpoints/trial.h"
#include "killpoints/victim.h"
#include "objects/file_object.h"
#include "objects/waiter.h"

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

  // The member for the length of one expression, admitted as the dispatcher admits the call `Op`.
  // So a call that protocol/ wrongly exempts from the sweep gate loses memory here.
  template <class Op>
  Admitted<Op> in() {
    return Admitted<Op>(static_cast<typename Op::Target&>(*member_));
  }

  Member& member() { return *member_; }
  Waiter& waiter() { return *member_->waiter(); }
  [[nodiscard]] uint32_t id() const { return object_->mapping().id(); }

  // Does nothing while recovery is off.
  void recover();

  // Only for an object that can be waited on.
  void register_waiter(Side side, WaitMode mode);
  bool is_registered(Side side, uint32_t id);

  // What a blocked thread does between two tries.
  void doze(Side side);

 private:
  std::unique_ptr<FileObject> object_;
  std::unique_ptr<Member> member_;
};

using Act = std::function<void(Peer&)>;

// One after another.
Act all(const std::vector<Act>& acts);

// A surviving peer and, after recovery, a successor that takes over the victim's id.
class Survivors {
 public:
  Survivors(Trial& trial, Object shared) : object(std::move(shared)), trial_(trial) {}

  // A victim attaches, does `prelude`, and dies in `operation`.
  void kill(const Act& prelude, const Act& operation);
  // For a victim that attaches by itself.
  void kill(const std::function<void()>& body);

  void recover();

  // The peer with the victim's id. Claiming an id runs recovery, so while recovery is off this is
  // another survivor instead.
  Peer& successor() { return successor_ ? *successor_ : bystander_; }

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
  std::optional<Peer> successor_;
};

}  // namespace dwcas::test
