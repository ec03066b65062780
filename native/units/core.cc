// All that lies between the classes and the system, as one translation unit. Most of the time to
// compile a small file goes on the standard headers, so the build compiles only this folder.
// NOLINTBEGIN(bugprone-suspicious-include)
#include "addon/module.cc"
#include "calls/client_holders.cc"
#include "calls/mirror.cc"
#include "calls/object_calls.cc"
#include "calls/thread_state.cc"
#include "calls/wait_calls.cc"
#include "objects/copies.cc"
#include "objects/layout.cc"
#include "objects/members.cc"
#include "objects/registry.cc"
#include "processes/doorbell_file.cc"
#include "processes/file_mapping.cc"
#include "processes/reaper.cc"
#include "processes/storage.cc"
#include "processes/watched_mapping.cc"
#include "processes/watcher.cc"
#include "threads/doorbell.cc"
#include "threads/loop_waits.cc"
#include "threads/thread_table.cc"
// NOLINTEND(bugprone-suspicious-include)
