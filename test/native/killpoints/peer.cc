#include "killpoints/peer.h"

namespace dwcas::test {
namespace {

std::unique_ptr<WatchedPresence> open(const Object& object) {
  auto presence = std::make_unique<WatchedPresence>(0);
  const Failure failure = machine_objects::open(*presence, object.path, object.description, true);
  if (failure) fail("it cannot be opened: " + failure.reason);
  return presence;
}

}  // namespace

Object object_in(const Trial& trial, Structure structure, uint32_t count, uint64_t limit) {
  return {trial.folder() + "/object",
          {"digest", "token", "signature", static_cast<uint32_t>(structure), count, limit}};
}

Object fresh(const Object& like) { return {like.path + "-fresh", like.description}; }

Peer::Peer(const Object& object) {
  auto presence = open(object);
  presence_ = presence.get();
  require(machine_objects::seat(std::move(presence), seated_) == Status::kOk, "there is no seat");
  member_ = seated_->object->join(0);
}

void Peer::recover() {
  if (recovery_is_on()) presence_->recover();
}

void Peer::enlist(Side side, WaitMode mode) {
  member_->waiting()->waiters(side).enlist(member_->waiting()->caller(), mode);
}

bool Peer::is_enlisted(Side side, uint32_t id) { return member_->waiting()->waiters(side).has(id); }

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
    auto presence = open(object);
    stepped([&] { presence->take_seat(); });
  });
}

void Survivors::recover() {
  if (!recovery_is_on()) return;
  survivor.recover();
  heir_.emplace(object);
  require(heir_->id() == kVictim && Peer(object).id() == kVictim + 1, "a seat is lost");
}

void Survivors::require_no_waits(Side side) {
  require(!survivor.is_enlisted(side, kVictim), "the dead still wait");
  // Without recovery this would fail before any harm was done, and hide the other checks.
  require(!recovery_is_on() || !survivor.is_enlisted(side, survivor.id()), "a waiter sleeps on");
}

void Survivors::require_wakes(Side side, const std::function<void()>& action) {
  survivor.enlist(side, WaitMode::kBlocked);
  action();
  require(!survivor.is_enlisted(side, survivor.id()), "a later waiter is not woken");
}

}  // namespace dwcas::test
