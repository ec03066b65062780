// `import` gets the very objects that `require` does, so a process has one copy of each class.
export type * from './index.js';
export {
  Atomics128,
  DwcasError,
  FreeList,
  Latch,
  Mutex,
  platform,
  Queue,
  Semaphore,
  SharedCache,
  SharedMap,
  SharedSet,
  SortedSet,
  Stack,
  select,
  selectSync,
  WorkerPool,
} from './index.js';
