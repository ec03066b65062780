// A task as its pool sees it, from `run` until its promise settles.

import type { TaskRequest } from './messages.js';
import type { TaskOptions } from './options.js';
import type { PortPayload } from './port-payload.js';

type Settle = (value: unknown) => void;

// One executor serves every promise, so that a task costs no closure.
const made = { resolve: undefined as unknown as Settle, reject: undefined as unknown as Settle };

function capture(resolve: Settle, reject: Settle): void {
  made.resolve = resolve;
  made.reject = reject;
}

export class Task {
  readonly promise = new Promise<unknown>(capture);
  readonly resolve = made.resolve;
  readonly reject = made.reject;
  /** 0 unless it has a slot on the board. */
  id = 0;
  settled = false;
  /** As in {@link Order}. */
  exclusive: boolean;
  /** How many workers have died under it. */
  deaths = 0;
  /** When it was accepted, with `recordTiming`. */
  accepted = 0;
  /** A copy of the input, if it may have to be sent later or again. */
  input: unknown = undefined;
  /** The same, for an input that a queue cannot carry. */
  payload: PortPayload | undefined = undefined;
  /** Whether every worker was sent the cargo. */
  offered = false;
  /** Whether its transfers have gone to a worker, and so cannot be sent again. */
  spent = false;
  cancelTimeout: (() => void) | undefined = undefined;
  cancelAbort: (() => void) | undefined = undefined;

  constructor(
    readonly options: Readonly<TaskOptions>,
    readonly sequence: number,
  ) {
    this.exclusive = options.signal !== undefined || options.timeout !== Infinity;
  }

  /** Whether a bare id can be its ticket, if its input is a number. */
  get hasDefaults(): boolean {
    return (
      !this.exclusive && this.options.name === undefined && this.options.filename === undefined
    );
  }

  /** The smallest of three shapes that will do. */
  request(input: unknown, concurrency: number): TaskRequest {
    const { id, exclusive } = this;
    const { name, filename, timeout } = this.options;
    const inputByPort = this.payload !== undefined;
    if (!exclusive && !inputByPort && filename === undefined)
      return name === undefined ? { id, input } : { id, input, name };
    // Workers that were too busy to run it alone are waiting for it to leave the queue.
    const reportStart = timeout !== Infinity || (exclusive && concurrency > 1);
    return { id, input, name, filename, exclusive, reportStart, inputByPort };
  }
}
