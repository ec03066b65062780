// The exclusive pop by itself. Its stack falls back on a swap, which would hide one that never won.
#include <doctest/doctest.h>

#include "containers/llsc.h"
#include "os/machine.h"

namespace dwcas::test {
namespace {

template <class M>
struct Exposed : LlscStack<M> {
  Exposed(Arena& arena, uint32_t capacity) : LlscStack<M>(arena, capacity) {}

  // A reservation may be lost for no reason, but not this often.
  Ref unlink(Wanted wanted) {
    Ref node = 0;
    for (int tries = 0; node == 0 && tries < 1000; ++tries) {
      node = this->top_.pair().try_unlink(&this->pool_[0], wanted.tags, kFirstPayloadTag,
                                          wanted.longest);
    }
    return node;
  }

  [[nodiscard]] Counted top() const { return this->top_.load(); }
};

template <class M>
void check_exclusive_pop() {
  if constexpr (M::kHasExclusives) {
    const auto region = Region<Exposed<M>>::create(1, 64U);
    Exposed<M>& stack = region->structure();
    Caller caller;
    for (const uint32_t tag : {0U, kFirstPayloadTag - 1, kFirstPayloadTag, 15U}) {
      for (const uint32_t length : {0U, 99U, 100U, 101U, UINT32_MAX}) {
        for (const Wanted wanted :
             {kAnything, Wanted{1U << tag, 100}, Wanted{kAnything.tags - (1U << tag)}}) {
          const Item item{Payload{7, length}.bits(), tag};
          REQUIRE(stack.push(caller, {1, 1}) == Status::kOk);
          const Counted below = stack.top();
          REQUIRE(stack.push(caller, item) == Status::kOk);
          const Counted top = stack.top();
          CHECK(stack.unlink(wanted) == (wanted.accepts(item) ? top.ref() : 0));
          CHECK(stack.top() == (wanted.accepts(item) ? top.then(below.word) : top));
          for (Item rest{}; stack.pop(caller, rest, kAnything) == Status::kOk;) {
          }
        }
      }
    }
    CHECK(stack.unlink(kAnything) == 0);
    REQUIRE(stack.push(caller, {}) == Status::kOk);
    stack.close(caller);
    CHECK(stack.unlink(kAnything) != 0);
    CHECK(stack.top().word == kClosedFlag);
  }
}

}  // namespace

TEST_CASE("the exclusive pop takes exactly what is wanted" * doctest::skip(!arch::kHasExclusives)) {
  check_exclusive_pop<Machine>();
}

}  // namespace dwcas::test
