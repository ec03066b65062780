import { FreeList, Latch, Mutex, Semaphore, SharedCache } from '../../dist/index.mjs';
import { subjects } from '../conformance/subjects.mjs';
import { tables } from '../conformance/tables.mjs';

/** Every class of shared object, with arguments that make a small one. */
export const classes = [
  ...subjects.map(({ name, Class, algorithm, extra }) => ({
    name,
    Class,
    args: [{ algorithm, ...extra, capacity: 9, maxBytes: 10_000 }],
  })),
  ...tables
    .filter(({ scope }) => !scope)
    .map(({ name, Class }) => ({ name, Class, args: [{ maxBytes: 10_000 }] })),
  { name: 'SharedCache', Class: SharedCache, args: [{ maxBytes: 10_000 }] },
  { name: 'Mutex', Class: Mutex, args: [] },
  { name: 'Mutex with spinners', Class: Mutex, args: [{ spinners: 2 }] },
  { name: 'Semaphore', Class: Semaphore, args: [1] },
  { name: 'Semaphore, unfair', Class: Semaphore, args: [1, { fair: false }] },
  { name: 'Latch', Class: Latch, args: [] },
  { name: 'FreeList', Class: FreeList, args: [4] },
];

export const oneOfEach = () => classes.map(({ Class, args }) => new Class(...args));
