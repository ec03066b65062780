// Creating, finding and letting go of shared objects.
#include "calls/call.h"

namespace dwcas {
namespace {

bool read_size(Napi::Value value, uint64_t most, uint64_t& size) {
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : -1;
  if (!(number >= 0 && number <= static_cast<double>(most))) return false;
  size = static_cast<uint64_t>(number);
  return true;
}

// Sets the Slot word, and returns the object's signature.
Status attach(Call& call, std::shared_ptr<Registered> registered, Napi::Value owner) {
  call.result = Napi::String::New(call.env, registered->signature);
  call[Word::kSlot] = call.client.members.attach(std::move(registered), owner);
  return Status::kOk;
}

// open(owner, token, name, signature, structure, count, limit)
Status open(Call& call, const Napi::CallbackInfo& info) {
  uint64_t structure = 0;
  uint64_t count = 0;
  uint64_t limit = 0;
  if (!info[0].IsObject() || !info[1].IsString() || !info[2].IsString() || !info[3].IsString() ||
      !read_size(info[4], UINT8_MAX, structure) || !read_size(info[5], UINT32_MAX, count) ||
      !read_size(info[6], kMaxRegionBudget, limit)) {
    return Status::kInvalid;
  }
  const std::string token = info[1].As<Napi::String>();
  const Blueprint blueprint{static_cast<Structure>(structure), static_cast<uint32_t>(count), limit,
                            token};
  std::shared_ptr<Registered> found;
  const Status status =
      registry::open(info[2].As<Napi::String>(), blueprint, info[3].As<Napi::String>(), found);
  return status == Status::kOk ? attach(call, std::move(found), info[0]) : status;
}

// find(owner, token)
Status find(Call& call, const Napi::CallbackInfo& info) {
  if (!info[0].IsObject() || !info[1].IsString()) return Status::kInvalid;
  auto found = registry::find(info[1].As<Napi::String>());
  return found ? attach(call, std::move(found), info[0]) : Status::kInvalid;
}

Status token(Call& call, const Napi::CallbackInfo& /*info*/) {
  if (call.any_member() == nullptr) return Status::kInvalid;
  call.result =
      Napi::String::New(call.env, call.client.members.registered(call[Word::kSlot]).token);
  return Status::kOk;
}

Status detach(Call& call) {
  call.client.members.detach(call[Word::kSlot]);
  return Status::kOk;
}

Status trim(Call& call) {
  Member* member = call.any_member();
  if (member == nullptr) return Status::kInvalid;
  member->trim();
  return Status::kOk;
}

}  // namespace

void export_object_calls(Exports& exports) {
  exports.cold<open>("open");
  exports.cold<find>("find");
  exports.cold<token>("token");
  exports.hot<detach>("detach");
  exports.hot<trim>("trim");
}

}  // namespace dwcas
