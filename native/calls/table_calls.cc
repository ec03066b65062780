// Sets, maps and caches. The key is KeyLength bytes: in the key box or, if longer, the second
// argument.
#include <bit>
#include <limits>

#include "calls/values.h"
#include "objects/cache_member.h"

namespace dwcas {
namespace {

// The inbox, or else the first argument.
class CallReading final : public Reading {
 public:
  explicit CallReading(Call& call) : call_(call) {}

  std::byte* place(uint32_t tag, size_t length) override {
    call_[Word::kCount] = static_cast<uint32_t>(length);
    std::span<std::byte> room;
    const bool given = call_.has_mode(kModeView) && call_.typed_argument(0, napi_uint8_array, room);
    inboxed = given ? length <= Destination::kLongestBrief : is_inboxed(tag, length);
    status = inboxed || length <= room.size() ? Status::kOk : Status::kTooLarge;
    if (inboxed) return call_.client.exchange.inbox.data();
    return status == Status::kOk ? room.data() : nullptr;
  }

  Status status = Status::kOk;
  bool inboxed = false;

 private:
  Call& call_;
};

// A version travels as two numbers, in values 1 and 2. It is only ever compared.
void write_version(Exchange& exchange, Version version) {
  exchange.values[1] = std::bit_cast<uint64_t>(static_cast<double>(version.ref));
  exchange.values[2] = std::bit_cast<uint64_t>(static_cast<double>(version.life));
}

Version read_version(const Exchange& exchange) {
  const auto whole = [](uint64_t bits) {
    const auto number = std::bit_cast<double>(bits);
    return number >= 0 && number < 0x1p53 ? static_cast<uint64_t>(number) : 0;
  };
  return {static_cast<Ref>(whole(exchange.values[1])), whole(exchange.values[2])};
}

Status found(bool is_there) { return is_there ? Status::kOk : Status::kEmpty; }

Status has(Call& /*call*/, TableMember& table, const Key& key) { return found(table.has(key)); }

Status get(Call& call, TableMember& table, const Key& key) {
  EntryView entry{};
  CallReading reading(call);
  if (!table.get(key, entry, reading)) return Status::kEmpty;
  const uint32_t tag = entry.value.tag;
  call[Word::kTag] = tag;
  call.client.exchange.values[0] = entry.value.bits;
  write_version(call.client.exchange, entry.version);
  if (tag < kFirstPayloadTag) return Status::kOk;
  if (reading.inboxed) return_if_text(call, tag, call[Word::kCount]);
  return reading.status;
}

Status put(Call& call, TableMember& table, const Key& key) {
  const Exchange& exchange = call.client.exchange;
  Value value{{exchange.values[0], call[Word::kTag]}, {}};
  if (value.item.tag >= kFirstPayloadTag && !read_payload(call, value.item.tag, value.bytes)) {
    return Status::kInvalid;
  }
  const Version expected = read_version(exchange);
  return table.put(key, value, call.has_mode(kModeExpecting) ? &expected : nullptr);
}

Status add(Call& call, TableMember& table, const Key& key) {
  uint64_t& bits = call.client.exchange.values[0];
  auto number = std::bit_cast<double>(bits);
  const Status status = table.add(key, number);
  bits = std::bit_cast<uint64_t>(number);
  return status;
}

Status remove(Call& /*call*/, TableMember& table, const Key& key) {
  return found(table.remove(key));
}

Status next(Call& call, TableMember& table, const Key& key) {
  CallReading reading(call);
  return table.next(key, reading) ? reading.status : Status::kEmpty;
}

template <Status (*kOperation)(Call&, TableMember&, const Key&)>
Status on_key(Call& call, TableMember& table) {
  const size_t length = call[Word::kKeyLength];
  std::span<const std::byte> bytes = call.client.exchange.key;
  if (length > bytes.size() &&
      !(call.typed_argument(1, napi_uint8_array, bytes) && length <= bytes.size())) {
    return Status::kInvalid;
  }
  return kOperation(call, table, Key(bytes.first(length)));
}

double milliseconds_until(uint64_t deadline) {
  if (deadline == kNever) return std::numeric_limits<double>::infinity();
  const uint64_t now = MachineClock::now();
  return deadline > now ? static_cast<double>(deadline - now) / 1000 : 0;
}

void return_number(Call& call, size_t index, double number) {
  call.client.exchange.values[index] = std::bit_cast<uint64_t>(number);
}

// A cache's read takes Mode, and its writes a time to live in value 1.
template <Status (*kOperation)(Call&, TableMember&, const Key&)>
Status on_cache_key(Call& call, TableMember& table) {
  CacheMember* cache = table.cache();
  if (cache == nullptr) return Status::kInvalid;
  const auto ttl = std::bit_cast<double>(call.client.exchange.values[1]);
  cache->ttl = ttl >= 0 && ttl <= kLongestTtl ? static_cast<uint64_t>(ttl) : 0;
  cache->touch = call.has_mode(kModePeek)    ? Touch::kPeek
                 : call.has_mode(kModeRenew) ? Touch::kRenew
                                             : Touch::kUse;
  return on_key<kOperation>(call, table);
}

Status time_left(Call& call, TableMember& table, const Key& key) {
  return_number(call, 0, milliseconds_until(table.cache()->deadline_of(key)));
  return Status::kOk;
}

Status claim(Call& /*call*/, TableMember& table, const Key& key) {
  return table.cache()->claim(key);
}

Status end_claim(Call& /*call*/, TableMember& table, const Key& key) {
  table.cache()->end_claim(key);
  return Status::kOk;
}

template <void (*kOperation)(Call&, CacheMember&)>
Status on_cache(Call& call, TableMember& table) {
  if (table.cache() == nullptr) return Status::kInvalid;
  kOperation(call, *table.cache());
  return Status::kOk;
}

void loads_ended(Call& call, CacheMember& cache) { call[Word::kCount] = cache.loads_ended(); }

void purge(Call& call, CacheMember& cache) {
  return_number(call, 0, milliseconds_until(cache.purge(call[Word::kCount])));
}

void stats(Call& call, CacheMember& cache) {
  const CacheStats counts = cache.stats();
  size_t index = 0;
  for (const uint64_t count : {counts.hits, counts.misses, counts.evictions}) {
    return_number(call, index++, static_cast<double>(count));
  }
}

Status count_keys(Call& call, TableMember& table) {
  call[Word::kCount] = static_cast<uint32_t>(table.size());
  return Status::kOk;
}

}  // namespace

void export_table_calls(Exports& exports) {
  exports.method<TableMember, on_key<has>, 2>("has");
  exports.method<TableMember, on_key<get>, 2>("get");
  exports.method<TableMember, on_key<put>, 2>("put");
  exports.method<TableMember, on_key<add>, 2>("add");
  exports.method<TableMember, on_key<remove>, 2>("remove");
  exports.method<TableMember, on_key<next>, 2>("next");
  exports.method<TableMember, count_keys>("countKeys");
  exports.method<TableMember, on_cache_key<get>, 2>("cacheGet");
  exports.method<TableMember, on_cache_key<put>, 2>("cachePut");
  exports.method<TableMember, on_cache_key<add>, 2>("cacheAdd");
  exports.method<TableMember, on_cache_key<time_left>, 2>("timeLeft");
  exports.method<TableMember, on_cache_key<claim>, 2>("claim");
  exports.method<TableMember, on_cache_key<end_claim>, 2>("endClaim");
  exports.method<TableMember, on_cache<loads_ended>>("loadsEnded");
  exports.method<TableMember, on_cache<purge>>("purge");
  exports.method<TableMember, on_cache<stats>>("cacheStats");
}

}  // namespace dwcas
