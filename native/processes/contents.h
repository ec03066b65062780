// A structure in a shared file, with its type erased, as recovery needs it.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>

#include "memory/caller.h"
#include "memory/sweep.h"

namespace dwcas {

// How many threads, of all processes, can use one object at once.
inline constexpr uint32_t kMaxParticipants = 256;

// No function may rely on being finished, since its own process can die too.
class Contents {
 public:
  Contents() = default;
  Contents(const Contents&) = delete;
  Contents& operator=(const Contents&) = delete;
  virtual ~Contents() = default;

  virtual void carve(Arena& arena) = 0;

  // Frees what a thread that has gone had on record, and wakes everybody. Others are at work.
  virtual void reap(const Caller& caller, uint32_t id) = 0;

  // Called every so often, to see that no stopped thread holds others up.
  virtual void tend(const Caller& caller) = 0;

  // See memory/sweep.h. False if it changed nothing.
  virtual bool sweep(Caller& caller, Sweep& sweep) = 0;
  virtual void wake_all(const Caller& caller) = 0;
};

// A structure need have only those members that it has a use for.
template <class Structure, class Interface = Contents>
class ContentsOf : public Interface {
 public:
  template <class... Arguments>
  explicit ContentsOf(Arguments... arguments)
      : make_([=](Arena& arena) { return Structure(arena, arguments...); }) {}

  Structure& structure() { return *structure_; }

  void carve(Arena& arena) final { structure_.emplace(make_(arena)); }

  void reap([[maybe_unused]] const Caller& caller, [[maybe_unused]] uint32_t id) final {
    if constexpr (requires { structure_->reap(caller, id); }) structure_->reap(caller, id);
  }

  void tend([[maybe_unused]] const Caller& caller) final {
    if constexpr (requires { structure_->tend(caller, absences_); })
      structure_->tend(caller, absences_);
  }

  bool sweep([[maybe_unused]] Caller& caller, Sweep& sweep) final {
    if constexpr (requires { structure_->sweep(caller, sweep); }) {
      return structure_->sweep(caller, sweep);
    } else {
      return sweep.begin_writing();
    }
  }

  void wake_all([[maybe_unused]] const Caller& caller) final {
    if constexpr (requires { structure_->wake_all(caller); }) structure_->wake_all(caller);
  }

 private:
  std::function<Structure(Arena&)> make_;
  std::optional<Structure> structure_;
  std::array<uint8_t, kMaxParticipants> absences_{};
};

}  // namespace dwcas
