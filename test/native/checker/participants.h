// A structure that processes share, and each thread's state in it, for tests that go step by step.
#pragma once

#include "checker/check.h"

namespace dwcas::test {

template <class Shared>
struct Participants {
  template <class... Arguments>
  explicit Participants(Arguments... arguments) : shared(build<Shared>(arguments...)) {
    for (uint32_t id = 0; id < kThreads; ++id) shared.join(locals[id], id, threads);
  }

  void sleep(uint32_t id, Side side) {
    shared.waiters(locals[id], side).register_waiter(locals[id].caller, WaitMode::kBlocked);
  }

  bool is_asleep(uint32_t id, Side side) { return shared.waiters(locals[id], side).has(id); }
  void reap(uint32_t id) { shared.reap(locals[0].caller, id); }
  void drop_stalled_waiters() { shared.drop_stalled_waiters(locals[0].caller); }

  ParkedThreads<Checked> threads;
  Shared shared;
  std::array<typename Shared::Local, kThreads> locals{};
};

}  // namespace dwcas::test
