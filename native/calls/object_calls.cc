// Creating, finding and letting go of shared objects.
#include "calls/call.h"
#include "objects/copies.h"
#include "objects/machine_objects.h"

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

// Reads the arguments (owner, token, name, signature, structure, count, limit).
bool read_description(const Napi::CallbackInfo& info, Description& description) {
  uint64_t structure = 0;
  uint64_t count = 0;
  if (!info[0].IsObject() || !info[1].IsString() || !info[2].IsString() || !info[3].IsString() ||
      !read_size(info[4], UINT8_MAX, structure) || !read_size(info[5], UINT32_MAX, count) ||
      !read_size(info[6], kMaxRegionBudget, description.limit)) {
    return false;
  }
  description.token = info[1].As<Napi::String>();
  description.signature = info[3].As<Napi::String>();
  description.structure = static_cast<uint32_t>(structure);
  description.count = static_cast<uint32_t>(count);
  return true;
}

Status open(Call& call, const Napi::CallbackInfo& info) {
  Description wanted;
  if (!read_description(info, wanted)) return Status::kInvalid;
  const Blueprint blueprint{static_cast<Structure>(wanted.structure), wanted.count, wanted.limit,
                            wanted.token};
  std::shared_ptr<Registered> found;
  const Status status =
      registry::open(info[2].As<Napi::String>(), blueprint, wanted.signature, found);
  return status == Status::kOk ? attach(call, std::move(found), info[0]) : status;
}

// The same, with a path for the name. With an empty signature, it finds only the object that has
// the token. A failure returns its reason.
Status open_file(Call& call, const Napi::CallbackInfo& info) {
  Description wanted;
  if (!read_description(info, wanted)) return Status::kInvalid;
  wanted.digest = copies::serving()->digest;
  const bool create = !wanted.signature.empty();
  auto mapping = std::make_unique<WatchedMapping>(call.client.thread.id());
  if (const Failure failure =
          machine_objects::open(*mapping, info[2].As<Napi::String>(), wanted, create)) {
    call.result = Napi::String::New(call.env, failure.reason);
    return failure.status;
  }
  const Description& found = mapping->description();
  if (!create && found.token != wanted.token) return Status::kInvalid;
  if (const uint32_t slot = call.client.members.slot_of(found.token)) {
    call.result = Napi::String::New(call.env, found.signature);
    call[Word::kSlot] = slot;
    return Status::kOk;
  }
  std::shared_ptr<Registered> registered;
  const Status status = machine_objects::seat(std::move(mapping), registered);
  return status == Status::kOk ? attach(call, std::move(registered), info[0]) : status;
}

// removeIfEnded(path, unfinished)
Status remove_if_ended(Call& /*call*/, const Napi::CallbackInfo& info) {
  if (!info[0].IsString() || !info[1].IsBoolean()) return Status::kInvalid;
  Storage::remove_if_ended(info[0].As<Napi::String>(), info[1].As<Napi::Boolean>());
  return Status::kOk;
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
  exports.cold<open_file>("openFile");
  exports.cold<remove_if_ended>("removeIfEnded");
  exports.cold<find>("find");
  exports.cold<token>("token");
  exports.hot<detach>("detach");
  exports.hot<trim>("trim");
}

}  // namespace dwcas
