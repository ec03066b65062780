// How any thread makes one event loop call back.
#pragma once

#include <node_api.h>

namespace dwcas {

class Doorbell {
 public:
  using Answer = void (*)(void* context);

  // On Node this is a libuv async handle, whose ring takes no lock and allocates nothing. Runtimes
  // without libuv get a thread-safe function, whose ring does both. Returns null on failure.
  // `answer` runs on the loop's thread; several rings may share one answer.
  static Doorbell* open(napi_env env, bool use_libuv, Answer answer, void* context);

  Doorbell(const Doorbell&) = delete;
  Doorbell& operator=(const Doorbell&) = delete;

  // From any thread, until close().
  virtual void ring() = 0;

  // Whether the doorbell keeps its loop running. At first it does not.
  virtual void keep_alive(bool keep) = 0;

  // Deletes the doorbell and, once the runtime has let go of it, finishes `hook` if there is one.
  virtual void close(napi_async_cleanup_hook_handle hook) = 0;

 protected:
  Doorbell() = default;
  virtual ~Doorbell() = default;
};

}  // namespace dwcas
