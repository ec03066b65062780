// Every class but the containers, as one translation unit.
// NOLINTBEGIN(bugprone-suspicious-include)
#include "classes/atomics128.cc"
#include "classes/cache.cc"
#include "classes/free_list.cc"
#include "classes/lock.cc"
#include "classes/table.cc"
// NOLINTEND(bugprone-suspicious-include)
