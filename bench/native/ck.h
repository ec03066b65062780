// Concurrency Kit's headers are C only, so ck.c wraps them.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// One of each, for `capacity` items. Their nodes come from a shared free list.
void ck_reset(uint32_t capacity);
bool ck_queue_push(uint64_t value);
bool ck_queue_pop(uint64_t* value);
bool ck_lifo_push(uint64_t value);
bool ck_lifo_pop(uint64_t* value);
bool ck_array_push(uint64_t value);
bool ck_array_pop(uint64_t* value);

#ifdef __cplusplus
}
#endif
