// What a pool and its workers say to each other.
//
// Tickets go out on one queue with leases, and replies come back on a plain one. Each worker also has
// a port, for what a queue cannot carry and for what is meant for that worker alone.
import type { MessagePort } from 'node:worker_threads';
import type { QueueHandle } from '../containers/queue.js';
import type { Cargo } from './cargo.js';

/** The function that a task runs. `filename` is a file: URL. */
export interface Route {
  readonly filename: string;
  readonly name: string;
}

/** An absent field has the pool's default. */
export interface Order {
  readonly id: number;
  readonly input: unknown;
  readonly name?: string;
  readonly filename?: string | undefined;
  /** It can be stopped, which ends its worker, so it shares that with no other task. */
  readonly alone?: boolean;
  /** The pool wants to hear when it starts. */
  readonly announced?: boolean;
  /** The input comes as cargo. */
  readonly shipped?: boolean;
}

/** A bare id stands for the default function, with the input that is on the board. */
export type Ticket = number | Order;

export const enum Outcome {
  Returned,
  Threw,
  Starting,
  WantsCargo,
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
export interface Errand extends Route {
  readonly id: number;
  readonly cargo: Cargo;
}

export type ToWorker =
  | { readonly type: 'cargo'; readonly id: number; readonly cargo: Cargo }
  | { readonly type: 'forget'; readonly id: number }
  | { readonly type: 'errand'; readonly errand: Errand }
  | { readonly type: 'look' | 'retire' };

export type FromWorker =
  | { readonly type: 'reply'; readonly reply: Reply; readonly cargo?: Cargo }
  | { readonly type: 'ready' | 'idle' | 'spent' };

/** A worker's first message. It is not `workerData`, which is the user's. */
export interface Setup {
  readonly serial: number;
  readonly port: MessagePort;
  readonly tickets: QueueHandle;
  readonly replies: QueueHandle;
  readonly board: SharedArrayBuffer;
  readonly desk: SharedArrayBuffer;
  readonly filename: string | undefined;
  readonly name: string;
  readonly concurrency: number;
  readonly idleTimeout: number;
  readonly maxTasks: number;
  readonly recordTiming: boolean;
}
