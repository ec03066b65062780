// The door to os/testing.h. Only a build with DWCAS_TESTING has these calls.
#include "calls/call.h"
#include "os/testing.h"

namespace dwcas {
namespace {

// Returns how often each path has been taken, by name.
Status paths(Call& call, const Napi::CallbackInfo& /*info*/) {
  const auto counts = Napi::Object::New(call.env);
  size_t path = 0;
#define DWCAS_NAME(name) #name,
  for (const char* name : {DWCAS_PATHS(DWCAS_NAME)}) {
    const auto count = static_cast<double>(testing::taken[path++].load());
    export_value(counts, name, Napi::Number::New(call.env, count));
  }
#undef DWCAS_NAME
  call.result = counts;
  return Status::kOk;
}

// limitCommits(count)
Status limit_commits(Call& /*call*/, const Napi::CallbackInfo& info) {
  if (!info[0].IsNumber()) return Status::kInvalid;
  testing::commits_left.store(info[0].As<Napi::Number>().Int64Value());
  return Status::kOk;
}

}  // namespace

void export_testing_calls(Exports& exports) {
  if (!testing::kEnabled) return;
  exports.cold<paths>("paths");
  exports.cold<limit_commits>("limitCommits");
}

}  // namespace dwcas
