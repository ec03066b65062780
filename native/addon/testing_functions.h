// Lets JavaScript reach os/testing.h. Only a build with DWCAS_TESTING has these functions.
#pragma once

#include "calls/js.h"
#include "os/testing.h"
#include "threads/thread_table.h"

namespace dwcas {

inline void define_testing_functions(napi_env env, napi_value exports) {
  // paths() returns how often each path has been taken, by name.
  js::define_function(env, exports, "paths", [](napi_env env, napi_callback_info /*info*/) {
    napi_value counts = js::object(env);
    size_t path = 0;
#define DWCAS_NAME(name) #name,
    for (const char* name : {DWCAS_PATHS(DWCAS_NAME)}) {
      js::define(env, counts, name, js::number(env, static_cast<double>(testing::taken[path++])));
    }
#undef DWCAS_NAME
    return counts;
  });

  // limitCommits(count) makes the system seem to refuse memory after that many requests.
  js::define_function(env, exports, "limitCommits", [](napi_env env, napi_callback_info info) {
    int64_t count = -1;
    napi_get_value_int64(env, js::arguments<1>(env, info)[0], &count);
    testing::commits_left.store(count);
    return napi_value{};
  });

  // spendThreadId() uses up an id for good, so a test reaches the limit without a thousand workers.
  js::define_function(env, exports, "spendThreadId", [](napi_env env, napi_callback_info /*info*/) {
    return js::boolean(env, ThreadTable::instance().enter().has_value());
  });
}

}  // namespace dwcas
