#include "killpoints/peer.h"

namespace dwcas::test {
namespace {

std::unique_ptr<WatchedMapping> open(const Object& object) {
  auto mapping = std::make_unique<WatchedMapping>(0);
  const Failure failure = machine_objects::open(*mapping, object.path, object.description, true);
  if (failure) fail("it cannot be opened: " + failure.reason);
  return mapping;
}

}  // namespace

Object object_in(const Trial& trial, Structure structure, uint32_t count, uint64_t limit) {
  return {trial.folder() + "/object",
          {"digest", "token", "signature", static_cast<uint32_t>(structure), count, limit}};
}

Object fresh(const Object& like) { return {like.path + "-fresh", like.description}; }

Peer::Peer(const Object& object) {
  auto mapping = open(object);
  mapping_ = mapping.get();
  require(machine_objects::register_mapping(std::move(mapping), registered_) == Status::kOk, "there is no seat");
  member_ = registered_->object->join(0);
}

void Peer::recover() {
  if (recovery_is_on()) mapping_->recover();
}

void Peer::register_waiter(Side side, WaitMode mode) {
  member_->waiting()->waiters(side).register_waiter(member_->waiting()->caller(), mode);
}

bool Peer::is_registered(Side side, uint32_t id) { return member_->waiting()->waiters(side).has(id); }

void Peer::doze(Side side) {
  WaitingMember& member = *member_->waiting();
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
    auto mapping = open(object);
    stepped([&] { mapping->claim_id(); });
  });
}

void Survivors::recover() {
  if (!recovery_is_on()) return;
  survivor.recover();
  heir_.emplace(object);
  require(heir_->id() == kVictim && Peer(object).id() == kVictim + 1, "a seat is lost");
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
