// The options of a pool and of a task, and their checks.
import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import type { ResourceLimits, TransferListItem, WorkerOptions } from 'node:worker_threads';
import { checkBoolean, checkInteger, checkOptions, outOfRange, wrongType } from '../arguments.js';
import { Limit } from '../bridge/generated/constants.js';
import { readWaitOptions } from '../waiting/options.js';
import { checkTransferList } from './moved.js';
import { SLOTS } from './task-table.js';

/** Options of a `WorkerPool`. */
export interface WorkerPoolOptions<Name extends string = string> {
  /** The module whose exports are the tasks, as a path or a `file:` URL. */
  filename?: string | URL | null | undefined;
  /** The export that `run` calls unless it names another: `'default'` by default. */
  name?: Name | null | undefined;
  /** Workers that start at once and stay: half the processors by default. */
  minThreads?: number | undefined;
  /** The most workers: one and a half for each processor by default. */
  maxThreads?: number | undefined;
  /** Milliseconds until an idle worker beyond `minThreads` ends: 1,000 by default. */
  idleTimeout?: number | undefined;
  /** The most tasks that may wait for a worker. `'auto'` is `maxThreads` squared. No limit by default. */
  maxQueue?: number | 'auto' | undefined;
  /** How many asynchronous tasks a worker runs at once: 1 by default. */
  concurrentTasksPerWorker?: number | undefined;
  /** A worker is replaced after this many tasks. No limit by default. */
  maxTasksPerWorker?: number | undefined;
  /** Milliseconds until `close` gives up and destroys the pool. No limit by default. */
  closeTimeout?: number | undefined;
  /** Whether to keep `histogram`, which slows each task a little. */
  recordTiming?: boolean | undefined;
  /** Each worker's `workerData` in `node:worker_threads`. */
  workerData?: unknown;
  /** Each worker's heap and stack limits, as for a `Worker`. */
  resourceLimits?: ResourceLimits | undefined;
  /** Each worker's `process.env`, as for a `Worker`. */
  env?: WorkerOptions['env'];
  /** Values to append to each worker's `process.argv`, as for a `Worker`. */
  argv?: readonly unknown[] | undefined;
  /** Each worker's Node options, as for a `Worker`. */
  execArgv?: readonly string[] | undefined;
}

/** Options of one task. */
export interface RunOptions<Name extends string = string> {
  /** The export to call, in place of the pool's. */
  name?: Name | null | undefined;
  /** The module that has the export, in place of the pool's. */
  filename?: string | URL | null | undefined;
  /** Aborting rejects the task with `signal.reason`. If it is running, its worker is replaced. */
  signal?: AbortSignal | null | undefined;
  /** Milliseconds from the task's start until `ERR_TIMEOUT`, when its worker is replaced. */
  timeout?: number | undefined;
  /** How often to run the task again if its worker dies under it: 0 by default. */
  retries?: number | undefined;
  /** Objects in the input to transfer rather than copy, as for `postMessage`. */
  transferList?: readonly TransferListItem[] | undefined;
}

/** A pool's checked options, with their defaults filled in. */
export interface Settings {
  readonly filename: string | undefined;
  readonly name: string;
  readonly minThreads: number;
  readonly maxThreads: number;
  readonly idleTimeout: number;
  readonly maxQueue: number;
  readonly concurrency: number;
  readonly maxTasks: number;
  readonly closeTimeout: number;
  readonly recordTiming: boolean;
  readonly worker: WorkerOptions;
}

/** A task's checked options. A name or filename that is undefined is the pool's. */
export class TaskOptions {
  name: string | undefined = undefined;
  filename: string | undefined = undefined;
  signal: AbortSignal | undefined = undefined;
  timeout = Infinity;
  retries = 0;
  transferList: readonly object[] | undefined = undefined;
}

const DEFAULT_TASK_OPTIONS: Readonly<TaskOptions> = new TaskOptions();

const WORKER_OPTIONS = ['workerData', 'resourceLimits', 'env', 'argv', 'execArgv'] as const;
const POOL_OPTIONS = [
  'filename',
  'name',
  'minThreads',
  'maxThreads',
  'idleTimeout',
  'maxQueue',
  'concurrentTasksPerWorker',
  'maxTasksPerWorker',
  'closeTimeout',
  'recordTiming',
  ...WORKER_OPTIONS,
] as const;
export const RUN_OPTIONS = ['name', 'filename', 'signal', 'timeout', 'retries', 'transferList'];
export const BROADCAST_OPTIONS = ['name', 'filename'];

const MOST_THREADS = Limit.Threads - 1;
const LARGEST_COUNT = Number.MAX_SAFE_INTEGER;

function checkName(name: unknown): string {
  if (typeof name !== 'string') throw wrongType('name', 'a string', name);
  return name;
}

// Only files are accepted, since a data: URL would let a filename carry code to run.
function checkFilename(filename: unknown): string {
  if (typeof filename === 'string' && !filename.startsWith('file:')) {
    if (filename === '') throw outOfRange('filename', 'a path or a file: URL', filename);
    return pathToFileURL(filename).href;
  }
  const href: unknown = typeof filename === 'string' ? filename : Object(filename).href;
  if (typeof href === 'string' && href.startsWith('file:')) return new URL(href).href;
  throw wrongType('filename', 'a path or a file: URL', href ?? filename);
}

function checkTime(name: string, value: unknown): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!(value >= 0)) throw outOfRange(name, '0 or more milliseconds', value);
  return value;
}

function checkLimit(name: string, value: unknown, least: number): number {
  return value === undefined || value === Infinity
    ? Infinity
    : checkInteger(name, value, least, LARGEST_COUNT);
}

function readThreads(least: unknown, most: unknown): [number, number] {
  const min = least === undefined ? least : checkInteger('minThreads', least, 0, MOST_THREADS);
  const max = most === undefined ? most : checkInteger('maxThreads', most, 1, MOST_THREADS);
  const processors = availableParallelism();
  const maxThreads =
    max ?? Math.max(Math.min(Math.floor(1.5 * processors), MOST_THREADS), min ?? 1);
  const minThreads = min ?? Math.min(Math.max(processors >> 1, 1), maxThreads);
  if (minThreads > maxThreads) throw outOfRange('minThreads', `at most maxThreads, ${max}`, min);
  return [minThreads, maxThreads];
}

// `Worker` checks these options too, but the first worker may start long after the pool's constructor
// should have thrown.
function readWorkerOptions(given: Record<string, unknown>): WorkerOptions {
  const { resourceLimits, env, argv, execArgv } = given;
  for (const [name, value] of Object.entries({ argv, execArgv }))
    if (value !== undefined && !Array.isArray(value)) throw wrongType(name, 'an array', value);
  if (resourceLimits !== undefined && (typeof resourceLimits !== 'object' || !resourceLimits))
    throw wrongType('resourceLimits', 'an object', resourceLimits);
  if (env !== undefined && typeof env !== 'object' && typeof env !== 'symbol')
    throw wrongType('env', 'an object or SHARE_ENV', env);
  const entries = WORKER_OPTIONS.map((key) => [key, given[key]]);
  return Object.setPrototypeOf(Object.fromEntries(entries), null);
}

/** Reads own properties only, so that a polluted prototype cannot choose what runs. */
export function readSettings(options: unknown): Settings {
  const given = Object.assign(Object.create(null), checkOptions(options, POOL_OPTIONS));
  const { idleTimeout = 1000, closeTimeout = Infinity, concurrentTasksPerWorker = 1 } = given;
  const { filename, name, maxQueue, recordTiming = false } = given;
  const [minThreads, maxThreads] = readThreads(given.minThreads, given.maxThreads);
  return {
    filename: filename === undefined || filename === null ? undefined : checkFilename(filename),
    name: checkName(name ?? 'default'),
    minThreads,
    maxThreads,
    idleTimeout: checkTime('idleTimeout', idleTimeout),
    maxQueue: maxQueue === 'auto' ? maxThreads ** 2 : checkLimit('maxQueue', maxQueue, 0),
    concurrency: checkInteger('concurrentTasksPerWorker', concurrentTasksPerWorker, 1, SLOTS),
    maxTasks: checkLimit('maxTasksPerWorker', given.maxTasksPerWorker, 1),
    closeTimeout: checkTime('closeTimeout', closeTimeout),
    recordTiming: checkBoolean('recordTiming', recordTiming),
    worker: readWorkerOptions(given),
  };
}

/**
 * Reads own properties only, so that a polluted prototype cannot choose what runs. Throws the signal's
 * reason if it has been aborted already.
 */
export function readTaskOptions(options: unknown, known: readonly string[]): Readonly<TaskOptions> {
  if (options === undefined) return DEFAULT_TASK_OPTIONS;
  const given = checkOptions(options, known);
  const checked = new TaskOptions();
  for (const key of Object.keys(given)) {
    const value = given[key];
    if (value === undefined) continue;
    if (key === 'timeout') checked.timeout = checkTime(key, value);
    else if (key === 'retries') checked.retries = checkInteger(key, value, 0, LARGEST_COUNT);
    else if (key === 'transferList') checked.transferList = checkTransferList(value);
    else if (value === null) continue;
    else if (key === 'name') checked.name = checkName(value);
    else if (key === 'filename') checked.filename = checkFilename(value);
    else checked.signal = readWaitOptions({ signal: value }).signal;
  }
  return checked;
}
