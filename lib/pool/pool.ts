import { EventEmitter } from 'node:events';
import type { TransferListItem, Worker } from 'node:worker_threads';
import { checkBoolean, checkOptions } from '../arguments.js';
import { now } from '../waiting/loop.js';
import { move } from './moved.js';
import type { RunOptions, WorkerPoolOptions } from './options.js';
import type { Scheduler } from './scheduler.js';
import type { WorkerPoolHistogram } from './timing.js';
import type { AnyTasks, Call, InputOf, NameOf, ResultOf } from './types.js';

interface Events {
  drain: [];
  needsDrain: [];
  error: [error: Error];
  message: [message: unknown];
  workerCreate: [worker: Worker];
  workerDestroy: [worker: Worker];
  close: [];
}

/**
 * Runs a module's exported functions on worker threads, which take tasks from one shared queue.
 * `Tasks` is the type of that module, and `Default` the pool's `name` option.
 *
 * @example
 * const { writeFileSync, mkdtempSync, rmSync } = await import('node:fs');
 * const folder = mkdtempSync('tasks-');
 * writeFileSync(`${folder}/tasks.mjs`, 'export const add = ({ a, b }) => a + b;');
 *
 * const pool = new WorkerPool({ filename: `${folder}/tasks.mjs` });
 * console.log(await pool.run({ a: 2, b: 3 }, { name: 'add' })); // prints 5
 * await pool.close();
 * rmSync(folder, { recursive: true });
 */
export class WorkerPool<
  Tasks = AnyTasks,
  Default extends string = 'default',
> extends EventEmitter<Events> {
  readonly #scheduler: Scheduler;

  constructor(options?: WorkerPoolOptions<string extends NameOf<Tasks> ? string : Default>) {
    super();
    // Loaded late, so that a program without a pool does not pay for one.
    const loaded: typeof import('./scheduler.js') = require('./scheduler.js');
    this.#scheduler = new loaded.Scheduler(options, this as EventEmitter);
  }

  /**
   * Marks a task's whole input or result to be sent with `transferList`, which by default is the
   * value itself, or a view's buffer. What it returns is good only for passing to `run`, or
   * returning from a task.
   */
  static move<T>(value: T, transferList?: readonly TransferListItem[]): T {
    return move(value, transferList) as T;
  }

  /** Calls a task with a copy of `input`, as it is now, on the first worker that is free. */
  run<Name extends NameOf<Tasks> | Default = Default>(
    ...call: Call<InputOf<Tasks, Name>, RunOptions<Name>>
  ): Promise<ResultOf<Tasks, Name>>;
  run(input?: unknown, options?: unknown): Promise<unknown> {
    try {
      return this.#scheduler.run(input, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Calls a task once on each worker that the pool has now, ahead of the tasks that wait. */
  broadcast<Name extends NameOf<Tasks> | Default = Default>(
    ...call: Call<InputOf<Tasks, Name>, Pick<RunOptions<Name>, 'name' | 'filename'>>
  ): Promise<ResultOf<Tasks, Name>[]>;
  async broadcast(input?: unknown, options?: unknown): Promise<unknown[]> {
    return this.#scheduler.broadcast(input, options);
  }

  /**
   * Refuses new tasks with `ERR_CLOSED`, finishes those that were accepted, and ends the workers.
   * With `force`, the tasks that {@link queueSize} counts are rejected too.
   */
  async close(options?: { force?: boolean | undefined }): Promise<void> {
    const force = checkBoolean('force', checkOptions(options, ['force']).force ?? false);
    if (force) this.#scheduler.rejectExcess();
    return this.#scheduler.close();
  }

  /** Rejects every unfinished task with `ERR_CLOSED`, and ends the workers. */
  destroy(): Promise<void> {
    return this.#scheduler.destroy();
  }

  /** Calls {@link close}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** How many unfinished tasks there are beyond those that the workers have room for. */
  get queueSize(): number {
    return this.#scheduler.queueSize;
  }

  /** How many tasks have returned, thrown, or died with their worker. */
  get completed(): number {
    return this.#scheduler.completed;
  }

  /** Milliseconds since the pool was made. */
  get duration(): number {
    return now() - this.#scheduler.createdAt;
  }

  /** The part of {@link duration} for which {@link maxThreads} workers had a task, from 0 to 1. */
  get utilization(): number {
    return Math.min(this.#scheduler.workers.busyTime / (this.duration * this.maxThreads), 1);
  }

  /** Whether another task would have to wait. `drain` is emitted when that ends. */
  get needsDrain(): boolean {
    return this.#scheduler.load.needsDrain;
  }

  /** The workers, without those that are ending. */
  get threads(): Worker[] {
    return this.#scheduler.workers.active.map(({ thread }) => thread);
  }

  /** How many of {@link threads} the unfinished tasks do not need. */
  get idleThreads(): number {
    return this.#scheduler.idleThreads;
  }

  /** How many workers stay when the pool is idle: the `minThreads` option, or its default. */
  get minThreads(): number {
    return this.#scheduler.settings.minThreads;
  }

  /** The most workers that take tasks: the `maxThreads` option, or its default. */
  get maxThreads(): number {
    return this.#scheduler.settings.maxThreads;
  }

  /** The most tasks that may wait: the `maxQueue` option as a number, or its default. */
  get maxQueue(): number {
    return this.#scheduler.settings.maxQueue;
  }

  /** How long tasks have waited and run. Undefined without `recordTiming`. */
  get histogram(): WorkerPoolHistogram | undefined {
    return this.#scheduler.timing;
  }
}
