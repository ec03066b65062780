// The life of an object's file. The object is a queue, and an outcome is how many items it has.
#include <doctest/doctest.h>

#include "classes/leases.h"
#include "killpoints/bytes.h"
#include "killpoints/folder_view.h"
#include "killpoints/peer.h"

namespace dwcas::test {
namespace {

Object queue_in(const Trial& trial) {
  return object_in(trial, Structure::kLeasedRing, 4, bytes_in(4));
}

void push(Peer& peer) {
  require(peer.in<calls::PushScalar>()->push({}) == Status::kOk, "a push was refused");
}

Status lease(Peer& peer) {
  PopRequest request{kAnything, {}};
  LeasingMember::Lease lease{};
  return peer.in<calls::Lease>()->lease(request, 0, lease);
}

std::string drain(Peer& peer) {
  int items = 0;
  while (lease(peer) == Status::kOk) ++items;
  return std::to_string(items);
}

// As the facade does before it opens anything.
void tidy(const Trial& trial) {
  for (const std::string& path : paths_in(trial.folder())) {
    if (recovery_is_on()) Storage::remove_if_ended(path, path != queue_in(trial).path);
  }
}

void require_none_left(const Trial& trial) {
  tidy(trial);
  require(paths_in(trial.folder()).empty(), "a file is left");
}

// Leaves the file of an object that has ended with an item in it.
void abandon(const Object& object) {
  const Victim last([&] {
    Peer peer(object);
    push(peer);
    stepped([] {});
  });
}

// Nobody outlives the victim, so the next to come must make a new object.
void check_alone(const std::string& name, bool abandoned,
                 const std::function<void(const Object&)>& body) {
  check_kills(name, {"0"}, 0, [&](Trial& trial) {
    Object object = queue_in(trial);
    if (abandoned) abandon(object);
    trial.kill([&] { body(object); }, {});
    if (!trial.recovers_late()) require_none_left(trial);
    std::string outcome;
    object.description.token = "another";
    {
      Peer next(object);
      require(next.id() == 0, "the old object lives on");
      outcome = drain(next);
      push(next);
      tidy(trial);
      Peer second(object);
      require(drain(second) == "1", "two that have one name have different objects");
    }
    require_none_left(trial);
    return outcome;
  });
}

// The object has two items, and must keep them.
void check_in_company(const std::string& name, const std::function<void(const Object&)>& body) {
  check_kills(name, {"2"}, 2, [&](Trial& trial) {
    std::string outcome;
    {
      Survivors peers(trial, queue_in(trial));
      all({push, push})(peers.survivor);
      peers.kill([&] { body(peers.object); });
      if (!trial.recovers_late()) tidy(trial);
      peers.recover();
      outcome = drain(peers.successor());
    }
    require(paths_in(trial.folder()).empty(), "the last to leave did not remove the file");
    return outcome;
  });
}

void attach(const Object& object) {
  std::optional<Peer> peer;
  stepped([&] { peer.emplace(object); });
}

void leave_with_a_lease(const Object& object) {
  std::optional<Peer> peer(object);
  if (peer->id() == 0) all({push, push})(*peer);
  require(lease(*peer) == Status::kOk, "a lease was refused");
  stepped([&] { peer.reset(); });
}

void remove_if_ended(const Object& object) {
  stepped([&] { Storage::remove_if_ended(object.path, false); });
}

}  // namespace

TEST_CASE("file") {
  check_alone("file: create", false, attach);
  check_alone("file: create over a leftover", true, attach);
  check_alone("file: leave last", false, leave_with_a_lease);
  check_alone("file: remove a leftover", true, remove_if_ended);
  check_in_company("file: attach", attach);
  check_in_company("file: leave", leave_with_a_lease);
}

}  // namespace dwcas::test
