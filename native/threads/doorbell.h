// How any thread makes one event loop call back, and how that loop's end is noticed.
#pragma once

#include <node_api.h>

#include <chrono>

namespace dwcas {

class Doorbell {
 public:
  // All are called on the loop's thread.
  class Resident {
   public:
    // Several rings may share one answer.
    virtual void answer() = 0;

    // See poll() and set_alarm().
    virtual void look() = 0;
    virtual void alarm() = 0;

    // Runs however the thread ends, after its last JavaScript. On return nobody may ring again, for
    // the doorbell then deletes itself.
    virtual void end() = 0;

   protected:
    ~Resident() = default;
  };

  // On Node this is a libuv async handle, whose ring takes no lock and allocates nothing. Runtimes
  // without libuv get a thread-safe function, whose ring does both. Returns null on failure.
  static Doorbell* open(napi_env env, bool use_libuv, Resident& resident);

  Doorbell(const Doorbell&) = delete;
  Doorbell& operator=(const Doorbell&) = delete;

  // From any thread.
  virtual void ring() = 0;

  // Whether the doorbell keeps its loop running. At first it does not.
  virtual void keep_alive(bool keep) = 0;

  // Whether these two do anything. Neither keeps the loop running.
  [[nodiscard]] virtual bool can_schedule() const { return false; }

  // While it polls, the loop does not sleep, and calls look() on each of its turns.
  virtual void poll(bool /*on*/) {}
  virtual void set_alarm(std::chrono::milliseconds /*delay*/) {}

 protected:
  Doorbell() = default;
  virtual ~Doorbell() = default;
};

}  // namespace dwcas
