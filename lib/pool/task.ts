// A task as its pool sees it, from `run` until its promise settles.
//
//             run
//              |        no slot or no room
//              v       or others are waiting
//        +-> Preparing -----------------------> Backlogged
//        |     |                                    |
//   its  |     v                                    | a reply has made room
// worker +-- Sent <---------------------------------+
//   died       |
//              v
//           Settled       Also from Preparing and Backlogged: an abort, a close, or a bad input.
//
// The pool is not told when a worker takes a task, so Sent lasts from the push to the reply. What
// happens in between is the state of the task's slot; see task-table.ts.
import { assert, CHECKS } from '../assert.js';
import type { TaskRequest } from './messages.js';
import type { TaskOptions } from './options.js';
import type { PortPayload } from './port-payload.js';

export const enum TaskState {
  /** About to be sent. It may already have a slot, while the getters of its input run. */
  Preparing,
  /** Waiting in the pool's own backlog, without a slot. */
  Backlogged,
  /** It has a slot, and is in the task queue or in a worker. */
  Sent,
  /** Its promise is resolved or rejected. */
  Settled,
}

/** Where a task's port payload is: `Kept <-> SentAhead`, or `Kept -> Transferred`. */
export const enum PayloadState {
  /** The pool can send it to a worker that asks. A task without a payload stays in this state. */
  Kept,
  /** Every worker was sent a copy, which it holds until it is told to discard it. */
  SentAhead,
  /** Its transfers have gone to a worker, so the task can never be sent again. */
  Transferred,
}

function checkTransition({ state, hasSlot }: Task, next: TaskState): void {
  assert(state !== TaskState.Settled, 'a settled task stays settled');
  if (next === TaskState.Preparing)
    assert(state === TaskState.Sent && !hasSlot, 'a task is sent again only under a new id');
  else if (next === TaskState.Backlogged)
    assert(state === TaskState.Preparing && !hasSlot, 'a backlogged task is unsent, with no slot');
  else if (next === TaskState.Sent)
    assert(state !== TaskState.Sent && hasSlot, 'a task is sent once for each slot that it gets');
}

type Settle = (value: unknown) => void;

// One executor serves every promise, so that a task costs no closure.
const captured = {
  resolve: undefined as unknown as Settle,
  reject: undefined as unknown as Settle,
};

function capture(resolve: Settle, reject: Settle): void {
  captured.resolve = resolve;
  captured.reject = reject;
}

export class Task {
  readonly promise = new Promise<unknown>(capture);
  readonly resolve = captured.resolve;
  readonly reject = captured.reject;
  /** Change it only through {@link moveTo}. */
  state = TaskState.Preparing;
  /** Names its slot in the task table. 0 while it has none. */
  id = 0;
  /** How often it has been sent again because a worker died while running it. */
  retriesUsed = 0;
  /** When `run` accepted it. Set only with `recordTiming`. */
  acceptedAt = 0;
  /** A copy of the input, if it may have to be sent later or again. */
  input: unknown = undefined;
  /** A copy of an input that the queue cannot carry, in place of `input`. */
  payload: PortPayload | undefined = undefined;
  payloadState = PayloadState.Kept;
  cancelTimeout: (() => void) | undefined = undefined;
  cancelAbort: (() => void) | undefined = undefined;

  /** `sequence` counts the calls of `run`, so a newer task has a higher one. */
  constructor(
    readonly options: Readonly<TaskOptions>,
    readonly sequence: number,
  ) {}

  get settled(): boolean {
    return this.state === TaskState.Settled;
  }

  get hasSlot(): boolean {
    return this.id !== 0;
  }

  /**
   * Whether it needs a worker to itself. A time-out or an abort ends the worker, and would end any
   * other task there. A retry may crash its worker again, or be the victim of another task again.
   */
  get exclusive(): boolean {
    const { signal, timeout } = this.options;
    return signal !== undefined || timeout !== Infinity || this.retriesUsed !== 0;
  }

  /** Whether a worker needs to be told nothing but the id and the input. */
  get hasDefaults(): boolean {
    const { name, filename } = this.options;
    return name === undefined && filename === undefined && !this.exclusive;
  }

  moveTo(next: TaskState): void {
    if (CHECKS) checkTransition(this, next);
    this.state = next;
  }

  /** The message for a worker, with as few fields as will do, since each costs time to encode. */
  request(input: unknown, concurrency: number): TaskRequest {
    const { id, exclusive } = this;
    const { name, filename, timeout } = this.options;
    const inputByPort = this.payload !== undefined;
    if (!exclusive && !inputByPort && filename === undefined)
      return name === undefined ? { id, input } : { id, input, name };
    // At the start the pool sets the time-out, and resumes the workers that deferred this task.
    const reportStart = timeout !== Infinity || (exclusive && concurrency > 1);
    return { id, input, name, filename, exclusive, reportStart, inputByPort };
  }
}
