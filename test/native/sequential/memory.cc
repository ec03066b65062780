// Sequential consistency: every load sees the latest value, so there is nothing to keep track of.
#include "checker/engine.h"

namespace dwcas::test {

using Order = std::memory_order;

uint64_t engine::load(const void* /*word*/, uint64_t latest, Order /*order*/) { return latest; }
void engine::store(const void* /*word*/, uint64_t /*latest*/, uint64_t /*next*/, Order /*order*/) {}
void engine::update(const void* /*word*/, uint64_t /*latest*/, uint64_t /*next*/, Order /*order*/) {
}
void engine::fail_to_swap(const void* /*word*/, uint64_t /*latest*/, Order /*order*/) {}
engine::Moment engine::moment() { return {}; }
bool engine::has_passed(Moment /*moment*/) { return true; }
void note_read(const void* /*address*/) {}
void note_write(const void* /*address*/) {}

}  // namespace dwcas::test
