// What a pool and its workers say to each other.
//
// Tasks go out on one queue with leases, and replies come back on a plain one. Each worker also has
// a port, for what a queue cannot carry and for what is meant for that worker alone.
import type { MessagePort } from 'node:worker_threads';
import type { QueueHandle } from '../containers/queue.js';
import type { PortPayload } from './port-payload.js';

/** The function that a task runs. `filename` is a file: URL. */
export interface TaskFunction {
  readonly filename: string;
  readonly name: string;
}

/**
 * A task for whichever worker takes it. An absent `name` or `filename` is the pool's. A short request
 * has none of the three booleans, and a full request has them all.
 */
export interface TaskRequest {
  readonly id: number;
  readonly input: unknown;
  readonly name?: string;
  readonly filename?: string | undefined;
  /** The task must have its worker to itself, since stopping it terminates the worker. */
  readonly exclusive?: boolean;
  /** The worker must send `Outcome.Starting` before it starts the task. */
  readonly reportStart?: boolean;
  /** The input comes separately, as a payload on the worker's port. */
  readonly inputByPort?: boolean;
}

/** An item of the task queue. A bare id calls the default function on the number in its slot. */
export type TaskMessage = number | TaskRequest;

export const enum Outcome {
  Returned,
  Threw,
  /** Not a result: the worker is about to start the task. */
  Starting,
  /** Not a result: the worker has claimed the task, and waits for its input. */
  WantsPayload,
}

export interface Report {
  readonly id: number;
  /**
   * The result, or for `Threw` a `Thrown`. For `Starting` and `WantsPayload` it is the worker's id.
   * If the reply comes with a payload, the value is in the payload.
   */
  readonly value: unknown;
  /** `Returned` if it is absent. */
  readonly outcome?: Outcome;
  /** When the task began and ended, for `recordTiming`. */
  readonly began?: number;
  readonly ended?: number;
}

/**
 * A bare id says that the result is the number in the task's slot, and a negated id that the result is
 * undefined. 0 says only that a stale message has left the task queue.
 */
export type Reply = number | Report;

/** One worker's share of a broadcast. Its id is negative, and it has no slot in the task table. */
export interface BroadcastCall extends TaskFunction {
  readonly id: number;
  readonly payload: PortPayload;
}

export type ToWorker =
  | { readonly type: 'payload'; readonly id: number; readonly payload: PortPayload }
  // Drop that task's payload, or stop waiting for it.
  | { readonly type: 'discard'; readonly id: number }
  | { readonly type: 'broadcast'; readonly call: BroadcastCall }
  // Try the task queue again: the exclusive task at its head may have gone.
  | { readonly type: 'resume' }
  // Take no more tasks, finish those in flight, and exit.
  | { readonly type: 'retire' };

export type FromWorker =
  | { readonly type: 'reply'; readonly reply: Reply; readonly payload?: PortPayload }
  // The worker has loaded the pool's file, or failed to.
  | { readonly type: 'ready' }
  // The worker has had no task for `idleTimeout`.
  | { readonly type: 'idle' }
  // The worker has started its last task under `maxTasksPerWorker`.
  | { readonly type: 'retiring' };

/** A worker's first message. It is not `workerData`, which is the user's. */
export interface Setup {
  readonly workerId: number;
  readonly port: MessagePort;
  readonly tasks: QueueHandle;
  readonly replies: QueueHandle;
  readonly table: SharedArrayBuffer;
  readonly activity: SharedArrayBuffer;
  readonly filename: string | undefined;
  readonly name: string;
  readonly concurrency: number;
  readonly idleTimeout: number;
  readonly maxTasks: number;
  readonly recordTiming: boolean;
}
