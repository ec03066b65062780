#include "ck.h"

#include <ck_fifo.h>
#include <ck_ring.h>
#include <ck_stack.h>
#include <stdlib.h>

struct node {
  ck_fifo_mpmc_entry_t entry;  // First, so that an entry's address is its node's.
  ck_stack_entry_t link;
  uint64_t value;
};

CK_STACK_CONTAINER(struct node, link, node_of)

static ck_fifo_mpmc_t queue CK_CC_ALIGN(128);
static ck_stack_t stack CK_CC_ALIGN(128);
static ck_stack_t free_nodes CK_CC_ALIGN(128);
static ck_ring_t ring CK_CC_ALIGN(128);
static ck_ring_buffer_t* cells;
static struct node* nodes;

void ck_reset(uint32_t capacity) {
  free(nodes);
  free(cells);
  nodes = calloc(capacity + 1, sizeof *nodes);
  cells = calloc(capacity, sizeof *cells);
  if (nodes == NULL || cells == NULL) abort();
  ck_ring_init(&ring, capacity);
  ck_stack_init(&stack);
  ck_stack_init(&free_nodes);
  ck_fifo_mpmc_init(&queue, &nodes[capacity].entry);
  for (uint32_t i = 0; i < capacity; ++i) ck_stack_push_mpmc(&free_nodes, &nodes[i].link);
}

// NOLINTBEGIN(performance-no-int-to-ptr): the library carries values as pointers.
bool ck_queue_push(uint64_t value) {
  ck_stack_entry_t* link = ck_stack_pop_mpmc(&free_nodes);
  if (link != NULL) ck_fifo_mpmc_enqueue(&queue, &node_of(link)->entry, (void*)value);
  return link != NULL;
}

bool ck_array_push(uint64_t value) { return ck_ring_enqueue_mpmc(&ring, cells, (void*)value); }
// NOLINTEND(performance-no-int-to-ptr)

bool ck_queue_pop(uint64_t* value) {
  ck_fifo_mpmc_entry_t* dummy = NULL;
  if (!ck_fifo_mpmc_dequeue(&queue, value, &dummy)) return false;
  ck_stack_push_mpmc(&free_nodes, &((struct node*)dummy)->link);
  return true;
}

bool ck_array_pop(uint64_t* value) { return ck_ring_dequeue_mpmc(&ring, cells, value); }

bool ck_lifo_push(uint64_t value) {
  ck_stack_entry_t* link = ck_stack_pop_mpmc(&free_nodes);
  if (link == NULL) return false;
  node_of(link)->value = value;
  ck_stack_push_mpmc(&stack, link);
  return true;
}

bool ck_lifo_pop(uint64_t* value) {
  ck_stack_entry_t* link = ck_stack_pop_mpmc(&stack);
  if (link == NULL) return false;
  *value = node_of(link)->value;
  ck_stack_push_mpmc(&free_nodes, link);
  return true;
}
