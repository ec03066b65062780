// Sets and maps. The key is KeyLength bytes: in the key box or, if longer, the second argument.
#include <bit>

#include "calls/values.h"
#include "tables/table.h"

namespace dwcas {
namespace {

class TableMember : public Member {
 public:
  static constexpr Family kFamily = Family::kTable;

  TableMember() : Member(kFamily) {}

  virtual Status has(Call& call, const Key& key) = 0;
  virtual Status get(Call& call, const Key& key) = 0;
  virtual Status put(Call& call, const Key& key) = 0;
  virtual Status remove(Call& call, const Key& key) = 0;
  virtual Status next(Call& call, const Key& key) = 0;
  virtual uint64_t size() = 0;
};

// Where bytes that are read go: the inbox, or a first argument of exactly their length.
class Destination {
 public:
  explicit Destination(Call& call) : call_(call) {}

  std::byte* choose(size_t length, bool inboxed) {
    call_[Word::kCount] = static_cast<uint32_t>(length);
    status = Status::kOk;
    if (inboxed) return call_.client.exchange.inbox.data();
    std::span<std::byte> into;
    if (call_.typed_argument(0, napi_uint8_array, into) && into.size() == length)
      return into.data();
    status = Status::kTooLarge;
    return nullptr;
  }

  Status status = Status::kOk;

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

template <class Index>
class TableMemberOf final : public TableMember {
 public:
  using Shared = Table<Machine, Index>;

  TableMemberOf(Shared& shared, uint32_t thread)
      : table_(shared), local_{{thread, &ThreadTable::instance()}, {}} {}

  Status has(Call& /*call*/, const Key& key) override { return found(table_.has(local_, key)); }

  Status get(Call& call, const Key& key) override {
    EntryView entry{};
    Destination destination(call);
    const auto place = [&](uint32_t tag, size_t length) {
      return destination.choose(length, is_inboxed(tag, length));
    };
    if (!table_.get(local_, key, entry, place)) return Status::kEmpty;
    const uint32_t tag = entry.value.tag;
    call[Word::kTag] = tag;
    call.client.exchange.values[0] = entry.value.bits;
    write_version(call.client.exchange, entry.version);
    if (tag < kFirstPayloadTag) return Status::kOk;
    if (is_inboxed(tag, call[Word::kCount])) return_if_text(call, tag, call[Word::kCount]);
    return destination.status;
  }

  Status put(Call& call, const Key& key) override {
    const Exchange& exchange = call.client.exchange;
    Value value{{exchange.values[0], call[Word::kTag]}, {}};
    if (value.item.tag >= kFirstPayloadTag && !read_payload(call, value.item.tag, value.bytes)) {
      return Status::kInvalid;
    }
    const Version expected = read_version(exchange);
    return table_.put(local_, key, value, call.has_mode(kModeExpecting) ? &expected : nullptr);
  }

  Status remove(Call& /*call*/, const Key& key) override {
    return found(table_.remove(local_, key));
  }

  Status next(Call& call, const Key& key) override {
    Destination destination(call);
    const auto place = [&](size_t length) {
      return destination.choose(length, length <= kBoxBytes);
    };
    return table_.next(local_, key, place) ? destination.status : Status::kEmpty;
  }

  uint64_t size() override { return table_.size(local_); }
  uint64_t weight() override { return table_.touched_bytes(); }

 private:
  static Status found(bool is_there) { return is_there ? Status::kOk : Status::kEmpty; }

  Shared table_;
  typename Shared::Local local_;
};

template <auto kOperation>
Status on_key(Call& call, TableMember& table) {
  const size_t length = call[Word::kKeyLength];
  std::span<const std::byte> bytes = call.client.exchange.key;
  if (length > bytes.size() &&
      !(call.typed_argument(1, napi_uint8_array, bytes) && length <= bytes.size())) {
    return Status::kInvalid;
  }
  return (table.*kOperation)(call, Key(bytes.first(length)));
}

Status count_keys(Call& call, TableMember& table) {
  call[Word::kCount] = static_cast<uint32_t>(table.size());
  return Status::kOk;
}

}  // namespace

Status build_table(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  const Key token(std::as_bytes(std::span(blueprint.token)));
  const HashSeed seed{hash(token, {0, 0}), hash(token, {0, 1})};
  switch (blueprint.structure) {
    case Structure::kSortedList:
      return build<TableMemberOf<KeyOrder<Machine>>>(built, blueprint.limit, seed);
    case Structure::kHashTable:
      return build<TableMemberOf<SplitOrder<Machine>>>(built, blueprint.limit, seed);
    default:
      return Status::kInvalid;
  }
}

void export_table_calls(Exports& exports) {
  exports.method<TableMember, on_key<&TableMember::has>, 2>("has");
  exports.method<TableMember, on_key<&TableMember::get>, 2>("get");
  exports.method<TableMember, on_key<&TableMember::put>, 2>("put");
  exports.method<TableMember, on_key<&TableMember::remove>, 2>("remove");
  exports.method<TableMember, on_key<&TableMember::next>, 2>("next");
  exports.method<TableMember, count_keys>("countKeys");
}

}  // namespace dwcas
