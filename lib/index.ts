export { type Platform, platform } from './bridge/binary.js';
export { type CacheStats, SharedCache, type SharedCacheHandle } from './cache/cache.js';
export type { SharedCacheOptions, TtlOptions } from './cache/options.js';
export type { Lease, NackOptions } from './containers/leases.js';
export {
  Queue,
  type QueueAlgorithm,
  type QueueHandle,
  type QueueOptions,
} from './containers/queue.js';
export {
  type Selectable,
  type Selected,
  type SelectOptions,
  select,
  selectSync,
} from './containers/select.js';
export {
  Stack,
  type StackAlgorithm,
  type StackHandle,
  type StackOptions,
} from './containers/stack.js';
export { DwcasError, type DwcasErrorCode } from './errors.js';
export { Latch, type LatchHandle } from './locks/latch.js';
export { Mutex, type MutexGuard, type MutexHandle, type MutexOptions } from './locks/mutex.js';
export { Semaphore, type SemaphoreHandle, type SemaphoreOptions } from './locks/semaphore.js';
export type { Handle } from './objects/attachment.js';
export type { OpenOptions, ScopeOptions } from './objects/object-class.js';
export type { RunOptions, WorkerPoolOptions } from './pool/options.js';
export { WorkerPool } from './pool/pool.js';
export type { TimeSummary, WorkerPoolHistogram } from './pool/timing.js';
export { Atomics128, type Linked } from './primitives/atomics128.js';
export { FreeList, type FreeListHandle } from './primitives/free-list.js';
export type { Key } from './tables/keys.js';
export { SharedMap, type SharedMapHandle, type SharedMapOptions } from './tables/map.js';
export { SharedSet, type SharedSetHandle, SortedSet, type SortedSetHandle } from './tables/sets.js';
export type { SetOptions } from './tables/table.js';
export type { AttachOptions, Codec } from './values/codec.js';
export type { BlockOptions, WaitOptions } from './waiting/options.js';
