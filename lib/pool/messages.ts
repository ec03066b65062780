// What a pool and its workers say to each other.
//
// Tickets go out on one queue with leases, and replies come back on a plain one. Each worker also has
// a port, for what a queue cannot carry and for what is meant for that worker alone.
import type { MessagePort } from 'node:worker_threads';
import type { QueueHandle } from '../containers/queue.js';
import type { PortPayload } from './port-payload.js';

/** The function that a task runs. `filename` is a file: URL. */
export interface Route {
  readonly filename: string;
  readonly name: string;
}

/** An absent field has the pool's default. */
export interface TaskRequest {
  readonly id: number;
  readonly input: unknown;
  readonly name?: string;
  readonly filename?: string | undefined;
  /** It can be stopped, which ends its worker, so it shares that with no other task. */
  readonly exclusive?: boolean;
  /** The pool wants to hear when it starts. */
  readonly reportStart?: boolean;
  /** The input comes as cargo. */
  readonly inputByPort?: boolean;
}

/** A bare id stands for the default function, with the input that is on the board. */
export type TaskMessage = number | TaskRequest;

export const enum Outcome {
  Returned,
  Threw,
  Starting,
  WantsPayload,
}

export interface Report {
  readonly id: number;
  /** The result, what was thrown as thrown.ts packs it, or else the worker's serial number. */
  readonly value: unknown;
  readonly outcome?: Outcome;
  /** With `recordTiming`. */
  readonly began?: number;
  readonly ended?: number;
}

/**
 * A bare id says that the result is on the board, and its negation that it is undefined. 0 says only
 * that a stale ticket has left the queue.
 */
export type Reply = number | Report;

/** A broadcast's task for one worker. Its id is negative, and has no place on the board. */
export interface BroadcastCall extends Route {
  readonly id: number;
  readonly payload: PortPayload;
}

export type ToWorker =
  | { readonly type: 'payload'; readonly id: number; readonly payload: PortPayload }
  | { readonly type: 'discard'; readonly id: number }
  | { readonly type: 'broadcast'; readonly call: BroadcastCall }
  | { readonly type: 'resume' | 'retire' };

export type FromWorker =
  | { readonly type: 'reply'; readonly reply: Reply; readonly payload?: PortPayload }
  | { readonly type: 'ready' | 'idle' | 'retiring' };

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
