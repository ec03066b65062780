#include "killpoints/peer.h"

namespace dwcas::test {
namespace {

std::unique_ptr<FileObject> open(const Object& object) {
  auto opened = std::make_unique<FileObject>(0);
  const Failure failure = opened->open(object.path, object.description, true);
  if (failure) fail("it cannot be opened: " + failure.reason);
  return opened;
}

}  // namespace

Object object_in(const Trial& trial, Structure structure, uint32_t count, uint64_t limit) {
  return {trial.folder() + "/object",
          {"layout", "token", "signature", static_cast<uint32_t>(structure), count, limit}};
}

Object fresh(const Object& like) { return {like.path + "-fresh", like.description}; }

Peer::Peer(const Object& object) : object_(open(object)) {
  require(!object_->mapping().take_part({}, {}), "there is no free id");
  member_ = object_->join(0);
}

void Peer::recover() {
  if (recovery_is_on()) object_->mapping().maintain(true);
}

void Peer::register_waiter(Side side, WaitMode mode) {
  waiter().waiters(side).register_waiter(waiter().caller(), mode);
}

bool Peer::is_registered(Side side, uint32_t id) { return waiter().waiters(side).has(id); }

void Peer::doze(Side side) {
  Waiter& member = waiter();
  member.sleeper.prepare(member.waiters(side), member.caller());
  member.wakeups.sleep(id(), std::chrono::nanoseconds(0));
  member.sleeper.wake_up(member.caller());
}

Act all(const std::vector<Act>& acts) {
  return [=](Peer& peer) {
    for (const Act& act : acts) act(peer);
  };
}

void Survivors::kill(const Act& prelude, const Act& operation) {
  kill([&] {
    Peer victim(object);
    prelude(victim);
    stepped([&] { operation(victim); });
  });
}

void Survivors::kill(const std::function<void()>& body) {
  trial_.kill(body, [&] {
    auto opened = open(object);
    stepped([&] { opened->mapping().take_part({}, {}); });
  });
}

void Survivors::recover() {
  if (!recovery_is_on()) return;
  survivor.recover();
  successor_.emplace(object);
  require(successor_->id() == kVictim && Peer(object).id() == kVictim + 1, "an id is lost");
}

void Survivors::require_no_waits(Side side) {
  require(!survivor.is_registered(side, kVictim), "the dead still wait");
  // Without recovery this would fail before any harm was done, and hide the other checks.
  require(!recovery_is_on() || !survivor.is_registered(side, survivor.id()), "a waiter sleeps on");
}

void Survivors::require_wakes(Side side, const std::function<void()>& action) {
  survivor.register_waiter(side, WaitMode::kBlocked);
  action();
  require(!survivor.is_registered(side, survivor.id()), "a later waiter is not woken");
}

}  // namespace dwcas::test
