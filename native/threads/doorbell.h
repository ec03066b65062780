// How any thread makes one event loop call back, and how that loop's end is noticed.
#pragma once

#include <node_api.h>

#include <chrono>

#include "threads/wake_keys.h"

namespace dwcas {

class Doorbell {
 public:
  // All are called on the loop's thread.
  class Listener {
   public:
    // Several rings may share one call.
    virtual void on_ring() = 0;

    // On each turn of the loop, while it polls.
    virtual void on_poll() = 0;

    // When the delay given to start_timer() has passed.
    virtual void on_timer() = 0;

    // Runs however the thread ends, after its last JavaScript. On return nobody may ring again, for
    // the doorbell then deletes itself.
    virtual void on_thread_end() = 0;

   protected:
    ~Listener() = default;
  };

  // On Node this is a libuv async handle, whose ring takes no lock and allocates nothing. Runtimes
  // without libuv get a thread-safe function, whose ring does both. Returns null on failure.
  static Doorbell* open(napi_env env, bool use_libuv, Listener& listener);

  Doorbell(const Doorbell&) = delete;
  Doorbell& operator=(const Doorbell&) = delete;

  // From any thread.
  virtual void ring() = 0;

  // The objects that have changed since the listener last looked. Add to it first, and then ring.
  WakeKeySet& changed() { return changed_; }

  // Whether the doorbell keeps its loop running. At first it does not.
  virtual void keep_alive(bool keep) = 0;

  // Whether poll() and start_timer() do anything. Neither keeps the loop running.
  [[nodiscard]] virtual bool can_schedule() const { return false; }

  // While it polls, the loop does not sleep, and calls on_poll() on each of its turns.
  virtual void poll(bool /*on*/) {}
  virtual void start_timer(std::chrono::milliseconds /*delay*/) {}

 protected:
  Doorbell() = default;
  virtual ~Doorbell() = default;

 private:
  WakeKeySet changed_;
};

}  // namespace dwcas
