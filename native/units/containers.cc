// Queues and stacks, as one translation unit. They take about as long to compile as all the rest.
// NOLINTBEGIN(bugprone-suspicious-include)
#include "classes/container.cc"
#include "classes/queue.cc"
#include "classes/stack.cc"
// NOLINTEND(bugprone-suspicious-include)
