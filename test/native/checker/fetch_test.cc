// Threads that fetch one key of a cache as the facade does: one loads it at a time, and nobody is
// left asleep. A thread that gets the claim does what its letter says:
//
//   s  stores a value      g  gives up      q  ends
#include "checker/channels.h"
// Headers of native/ must come after the checked machine.
#include "checker/clock.h"
#include "tables/cache.h"

namespace dwcas::test {
namespace {

const std::array kValueKey{std::byte{1}};
const std::array kClaimKey{std::byte{2}};

class Fetching final : public Scenario {
  using Shared = Cache<Checked, TestClock>;

 public:
  explicit Fetching(std::string_view letters) : letters_(letters) {
    for (uint32_t id = 0; id < kThreads; ++id) {
      locals_[id].caller = {id, &threads_};
      members_[id] = std::make_unique<Member>(cache_.loads(), id, threads_);
    }
  }

  [[nodiscard]] int threads() const override { return static_cast<int>(letters_.size()); }

  void run(int thread) override {
    auto& local = locals_[thread];
    if (await_turn(thread) != Status::kOk) return;
    if (!is_stored(thread)) {
      require(!std::exchange(loading_, true), "two threads load at once");
      note_write(&loading_);
      step();
      loading_ = false;
      if (letters_[thread] == 'q') return ++ends_, members_[thread]->leave();
      if (letters_[thread] == 's') ++stores_, cache_.set(local, Key(kValueKey), {}, 0);
    }
    ++ends_;
    cache_.end_claim(local, Key(kClaimKey));
  }

  void verify() override {
    require(stores_ == (letters_.find('s') == std::string_view::npos ? 0 : 1),
            "it was not loaded once");
    require(cache_.loads().ended() == ends_, "the end of a claim was not counted");
  }

 private:
  using Member = SourceOf<Source<Checked>, Loads<Checked>>;

  // kOk with the claim, or kTooLate if there is a value.
  Status await_turn(int thread) {
    uint64_t seen = UINT64_MAX;
    return threads_.await(*members_[thread], WaitMode::kAsync, [&] {
      const uint32_t ended = cache_.loads().ended();
      if (std::exchange(seen, ended) == ended) return Status::kEmpty;
      if (is_stored(thread)) return Status::kTooLate;
      const Status status = cache_.claim(locals_[thread], Key(kClaimKey));
      return status == Status::kOk ? status : Status::kEmpty;
    });
  }

  bool is_stored(int thread) {
    EntryView entry{};
    uint64_t deadline = 0;
    return cache_.get(locals_[thread], Key(kValueKey), Touch::kPeek, entry, deadline,
                      [](uint32_t, size_t) { return nullptr; });
  }

  std::string_view letters_;
  ParkedThreads<Checked> threads_;
  Shared cache_ = build<Shared>(4U, uint64_t{bytes_in(8)}, HashSeed{});
  std::array<Shared::Local, kThreads> locals_{};
  std::array<std::unique_ptr<Member>, kThreads> members_;
  uint32_t ends_ = 0;
  uint32_t stores_ = 0;
  bool loading_ = false;
};

}  // namespace

TEST_CASE("cache: one load for each miss") {
  for (const std::string_view letters : {"ss", "gq", "gqs", "qgss"}) {
    CAPTURE(std::string(letters));
    check(factory_of<Fetching>(letters), {2000, letters.size() == 2 ? 2 : -1});
  }
}

}  // namespace dwcas::test
