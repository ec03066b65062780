// Creating, finding and detaching from shared objects.
#include "calls/dispatch.h"
#include "objects/copies.h"
#include "objects/file_object.h"

namespace dwcas {
namespace {

// Reports the object in `slot`, and returns its signature to JavaScript.
template <class Result>
Status describe(Call& call, uint32_t slot, Result& result) {
  const Registered& registered = call.client.members.registered(slot);
  call.returned = js::string(call.env, registered.signature);
  result = {slot, registered.object->wake_key()};
  return Status::kOk;
}

// False unless it is a number of bytes or permits that some structure could have.
bool read_limit(double number, uint64_t& limit) {
  if (!(number >= 0 && number <= static_cast<double>(kMaxBudgetBytes))) return false;
  limit = static_cast<uint64_t>(number);
  return true;
}

// Any value is safe, so one that is out of range need only be harmless.
uint64_t read_extra(double number) {
  return number >= 0 && number < 0x1p53 ? static_cast<uint64_t>(number) : 0;
}

struct FilePaths {
  const std::string& object;
  const std::string& doorbells;
  const std::string& doorbells_token;
};

// Unless it may `create`, only the object with the wanted token is found.
template <class Result>
Status attach_to_file(Call& call, napi_value owner, const FilePaths& paths, Description wanted,
                      bool create, Result& result) {
  wanted.layout = copies::serving()->layout;
  auto object = std::make_unique<FileObject>(call.client.thread.id());
  const auto report = [&](const Failure& failure) {
    call.returned = js::string(call.env, failure.reason);
    return failure.status;
  };
  if (const Failure failure = object->open(paths.object, wanted, create)) return report(failure);
  const Description& found = object->mapping().description();
  if (!create && found.token != wanted.token) return Status::kNotFound;
  Members& members = call.client.members;
  if (const uint32_t slot = members.slot_of(found.token)) return describe(call, slot, result);
  if (const Failure failure = object->mapping().take_part(paths.doorbells, paths.doorbells_token)) {
    return report(failure);
  }
  auto registered = std::make_shared<Registered>();
  registered->in_file = true;
  registered->token = found.token;
  registered->signature = found.signature;
  registered->object = std::move(object);
  return describe(call, members.attach(std::move(registered), owner), result);
}

}  // namespace

Status calls::Open::run(Call& call, const ObjectOperand& owner, const StringOperand& token,
                        const Utf16Operand& name, const StringOperand& signature) {
  ObjectSpec spec{structure, count, 0, read_extra(extra), token.text, false};
  if (!read_limit(limit, spec.limit)) return Status::kInvalid;
  std::shared_ptr<Registered> found;
  const Status status = registry::open(name.text, spec, signature.text, found);
  if (status != Status::kOk) return status;
  return describe(call, call.client.members.attach(std::move(found), owner.object), result);
}

Status calls::Find::run(Call& call, const ObjectOperand& owner, const StringOperand& token) {
  auto found = registry::find(token.text);
  if (!found) return Status::kNotFound;
  return describe(call, call.client.members.attach(std::move(found), owner.object), result);
}

Status calls::OpenFile::run(Call& call, const ObjectOperand& owner, const StringOperand& token,
                            const StringOperand& path, const StringOperand& doorbells,
                            const StringOperand& doorbells_token, const StringOperand& signature) {
  Description wanted{{}, token.text, signature.text, structure.number, count, 0, read_extra(extra)};
  if (!read_limit(limit, wanted.limit)) return Status::kInvalid;
  return attach_to_file(call, owner.object, {path.text, doorbells.text, doorbells_token.text},
                        std::move(wanted), true, result);
}

Status calls::FindFile::run(Call& call, const ObjectOperand& owner, const StringOperand& token,
                            const StringOperand& path, const StringOperand& doorbells,
                            const StringOperand& doorbells_token) {
  return attach_to_file(call, owner.object, {path.text, doorbells.text, doorbells_token.text},
                        {{}, token.text, {}}, false, result);
}

Status calls::RemoveIfEnded::run(Call& /*call*/, const StringOperand& path) {
  Storage::remove_if_ended(path.text, unfinished);
  return Status::kOk;
}

Status calls::TakeRemovedPaths::run(Call& call) {
  const Members& members = call.client.members;
  std::string paths;
  for (uint32_t slot = 1; slot < members.slot_limit(); ++slot) {
    if (members.find(slot) == nullptr) continue;
    const std::string path = members.registered(slot).object->take_removed_path();
    if (!path.empty()) paths += path + '\0';
  }
  call.returned = js::string(call.env, paths);
  return Status::kOk;
}

Status calls::Token::run(Call& call, Member& /*member*/) {
  call.returned = js::string(call.env, call.client.members.registered(call.exchange().slot).token);
  return Status::kOk;
}

Status calls::Detach::run(Call& call, Member& /*member*/) {
  call.client.members.detach(call.exchange().slot);
  return Status::kOk;
}

Status calls::Trim::run(Call& /*call*/, Member& member) {
  member.trim();
  return Status::kOk;
}

void export_objects(const Exports& exports) { exports.add(calls::Objects{}); }

}  // namespace dwcas
