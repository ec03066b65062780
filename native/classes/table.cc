// SortedSet, SharedSet and SharedMap: their member, their planners and their calls.
#include "calls/dispatch.h"
#include "classes/reading.h"
#include "objects/layout.h"
#include "os/machine.h"

namespace dwcas {
namespace {

template <class Index>
class MapMemberOf final : public TableMemberOf<MapMember, Table<Machine, Index>> {
  using Base = TableMemberOf<MapMember, Table<Machine, Index>>;
  using Base::local_;
  using Base::table_;

 public:
  using Base::Base;

  bool has(const Key& key) override { return table_.has(local_, key); }

  bool get(const Key& key, EntryView& entry, ReadTarget& target) override {
    const auto place = [&](uint32_t tag, size_t length) { return target.place(tag, length); };
    return table_.get(local_, key, entry, place);
  }

  Status put(const Key& key, Value value, const Version* expected) override {
    return table_.put(local_, key, value, expected);
  }

  Status add(const Key& key, double& number) override { return table_.add(local_, key, number); }
  void trim() override { table_.trim(); }
};

Status found_if(bool is_there) { return is_there ? Status::kOk : Status::kNotFound; }

}  // namespace

Plan plan_sorted_list(const ObjectSpec& spec) {
  return for_one_process<MapMemberOf<KeyOrder<Machine>>>(spec.limit, seed_from(spec.token));
}

Plan plan_hash_table(const ObjectSpec& spec) {
  return for_any_scope<MapMemberOf<SplitOrder<Machine>>>(spec.limit, seed_from(spec.token));
}

Status calls::Has::run(Call& /*call*/, TableMember& table, const KeyOperand& key) {
  return found_if(table.has(Key(key.bytes)));
}

Status calls::Remove::run(Call& /*call*/, TableMember& table, const KeyOperand& key) {
  return found_if(table.remove(Key(key.bytes)));
}

Status calls::NextKey::run(Call& call, TableMember& table, const KeyOperand& key,
                           const RoomOperand& room) {
  CallReadTarget target(call, room);
  return table.next(Key(key.bytes), target) ? target.status() : Status::kNotFound;
}

Status calls::CountKeys::run(Call& /*call*/, TableMember& table) {
  result.keys = static_cast<uint32_t>(table.size());
  return Status::kOk;
}

Status calls::Get::run(Call& call, MapMember& map, const KeyOperand& key, const RoomOperand& room) {
  EntryView found{};
  CallReadTarget target(call, room);
  if (!map.get(Key(key.bytes), found, target)) return Status::kNotFound;
  result = {found.version.ref, static_cast<double>(found.version.life)};
  return target.describe(found.value);
}

Status calls::Put::run(Call& /*call*/, MapMember& map, const KeyOperand& key,
                       const ValueOperand& value) {
  return map.put(Key(key.bytes), {value.item, value.payload}, nullptr);
}

// The version is only ever compared, so any number is safe.
Status calls::PutIfUnchanged::run(Call& /*call*/, MapMember& map, const KeyOperand& key,
                                  const ValueOperand& value) {
  const Version expected{entry, life >= 0 && life < 0x1p53 ? static_cast<uint64_t>(life) : 0};
  return map.put(Key(key.bytes), {value.item, value.payload}, &expected);
}

Status calls::Add::run(Call& /*call*/, MapMember& map, const KeyOperand& key) {
  result.sum = addend;
  return map.add(Key(key.bytes), result.sum);
}

void export_tables(const Exports& exports) { exports.add(calls::Tables{}); }

}  // namespace dwcas
