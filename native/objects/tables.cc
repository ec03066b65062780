#include "objects/table_member.h"
#include "tables/table.h"

namespace dwcas {
namespace {

static_assert(static_cast<uint32_t>(Tag::kNumber) == kNumberTag);

template <class Index>
class TableMemberOf final : public TableMember {
 public:
  using Shared = Table<Machine, Index>;

  TableMemberOf(Shared& shared, const Seat& seat)
      : table_(shared), local_{{seat.id, &seat.wakeups}, {}} {}

  bool has(const Key& key) override { return table_.has(local_, key); }

  bool get(const Key& key, EntryView& entry, Reading& reading) override {
    const auto place = [&](uint32_t tag, size_t length) { return reading.place(tag, length); };
    return table_.get(local_, key, entry, place);
  }

  Status put(const Key& key, Value value, const Version* expected) override {
    return table_.put(local_, key, value, expected);
  }

  Status add(const Key& key, double& number) override { return table_.add(local_, key, number); }
  bool remove(const Key& key) override { return table_.remove(local_, key); }

  bool next(const Key& key, Reading& reading) override {
    constexpr auto kTag = static_cast<uint32_t>(Tag::kStructured);
    return table_.next(local_, key, [&](size_t length) { return reading.place(kTag, length); });
  }

  void trim() override { table_.trim(); }
  uint64_t size() override { return table_.size(local_); }
  uint64_t weight() override { return table_.touched_bytes(); }

 private:
  Shared table_;
  typename Shared::Local local_;
};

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

}  // namespace dwcas
