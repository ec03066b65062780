// SharedCache: its planner and its calls.
#include "classes/cache.h"

#include <limits>

#include "calls/dispatch.h"
#include "classes/reading.h"
#include "objects/layout.h"

namespace dwcas {
namespace {

double milliseconds_between(uint64_t now, uint64_t deadline) {
  if (deadline == kNever) return std::numeric_limits<double>::infinity();
  return deadline > now ? static_cast<double>(deadline - now) / 1000 : 0;
}

// The time to live of a write. Anything out of range stands for the cache's own.
uint64_t ttl_for(CacheMember& cache, double ttl) {
  return ttl >= 0 && ttl <= kMaxTtl ? static_cast<uint64_t>(ttl) : cache.settings().ttl;
}

}  // namespace

Plan plan_cache(const ObjectSpec& spec) {
  if (!spec.count_is_capacity()) return nullptr;
  return for_any_scope<CacheMember>(spec.count, spec.limit, seed_from(spec.token), spec.extra);
}

Status calls::CacheGet::run(Call& call, CacheMember& cache, const KeyOperand& key,
                            const RoomOperand& room) {
  EntryView found{};
  CallReadTarget target(call, room);
  const Touch touch = peek ? Touch::kPeek : cache.settings().renews ? Touch::kRenew : Touch::kUse;
  if (!cache.get(Key(key.bytes), touch, found, target)) return Status::kNotFound;
  return target.describe(found.value);
}

Status calls::CacheSet::run(Call& /*call*/, CacheMember& cache, const KeyOperand& key,
                            const ValueOperand& value) {
  const uint64_t lasting = ttl_for(cache, ttl);
  result.expires = {lasting != 0};
  return cache.set(Key(key.bytes), {value.item, value.payload}, lasting);
}

Status calls::CacheAdd::run(Call& /*call*/, CacheMember& cache, const KeyOperand& key) {
  const uint64_t lasting = ttl_for(cache, ttl);
  result = {addend, {lasting != 0}};
  return cache.add(Key(key.bytes), result.sum, lasting);
}

Status calls::TimeLeft::run(Call& /*call*/, CacheMember& cache, const KeyOperand& key) {
  const uint64_t deadline = cache.deadline_of(Key(key.bytes));
  result.milliseconds = milliseconds_between(Machine::now(), deadline);
  return Status::kOk;
}

Status calls::Claim::run(Call& /*call*/, CacheMember& cache, const KeyOperand& key) {
  return cache.claim(Key(key.bytes));
}

Status calls::EndClaim::run(Call& /*call*/, CacheMember& cache, const KeyOperand& key) {
  cache.end_claim(Key(key.bytes));
  return Status::kOk;
}

Status calls::LoadsEnded::run(Call& /*call*/, CacheMember& cache) {
  result.count = cache.loads_ended();
  return Status::kOk;
}

Status calls::Purge::run(Call& /*call*/, CacheMember& cache) {
  // From before the purge, so that 0 means that there was more than `most` to remove. An entry that
  // a stopped writer has yet to link must not have the caller come straight back.
  const uint64_t start = Machine::now();
  result.milliseconds = milliseconds_between(start, cache.purge(most));
  return Status::kOk;
}

Status calls::CacheSettings::run(Call& /*call*/, CacheMember& cache) {
  const auto [max, ttl, renews] = cache.settings();
  result = {max, static_cast<double>(ttl), {renews}};
  return Status::kOk;
}

Status calls::ReconfigureCache::run(Call& /*call*/, CacheMember& cache) {
  if (max == 0 || max > kMaxCapacity || !(ttl >= 0 && ttl <= kMaxTtl)) return Status::kInvalid;
  cache.reconfigure({max, static_cast<uint64_t>(ttl), renews});
  return Status::kOk;
}

Status calls::CacheStats::run(Call& /*call*/, CacheMember& cache) {
  const auto [hits, misses, evictions] = cache.stats();
  result = {static_cast<double>(hits), static_cast<double>(misses), static_cast<double>(evictions)};
  return Status::kOk;
}

void export_caches(const Exports& exports) { exports.add(calls::Caches{}); }

}  // namespace dwcas
