// The code for each system, as one translation unit. It is apart so that no system header's macros
// reach the rest.
// NOLINTBEGIN(bugprone-suspicious-include)
#include "os/address_space.cc"
#include "os/anchor_darwin.cc"
#include "os/anchor_linux.cc"
#include "os/anchor_windows.cc"
#include "os/darwin.cc"
#include "os/linux.cc"
#include "os/posix.cc"
#include "os/shared_file_posix.cc"
#include "os/shared_file_windows.cc"
#include "os/windows.cc"
// NOLINTEND(bugprone-suspicious-include)
