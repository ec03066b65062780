// A task as its pool sees it, from `run` until its promise settles.
import type { Cargo } from './cargo.js';
import type { Order } from './messages.js';
import type { Terms } from './options.js';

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
  alone: boolean;
  /** How many workers have died under it. */
  deaths = 0;
  /** When it was accepted, with `recordTiming`. */
  accepted = 0;
  /** A copy of the input, if it may have to be sent later or again. */
  input: unknown = undefined;
  /** The same, for an input that a queue cannot carry. */
  cargo: Cargo | undefined = undefined;
  /** Whether every worker was sent the cargo. */
  offered = false;
  /** Whether its transfers have gone to a worker, and so cannot be sent again. */
  spent = false;
  cancelTimeout: (() => void) | undefined = undefined;
  cancelAbort: (() => void) | undefined = undefined;

  constructor(
    readonly terms: Readonly<Terms>,
    readonly serial: number,
  ) {
    this.alone = terms.signal !== undefined || terms.timeout !== Infinity;
  }

  /** Whether a bare id can be its ticket, if its input is a number. */
  get usual(): boolean {
    return !this.alone && this.terms.name === undefined && this.terms.filename === undefined;
  }

  /** The smallest of three shapes that will do. */
  order(input: unknown, concurrency: number): Order {
    const { id, alone } = this;
    const { name, filename, timeout } = this.terms;
    const shipped = this.cargo !== undefined;
    if (!alone && !shipped && filename === undefined)
      return name === undefined ? { id, input } : { id, input, name };
    // Workers that were too busy to run it alone are waiting for it to leave the queue.
    const announced = timeout !== Infinity || (alone && concurrency > 1);
    return { id, input, name, filename, alone, announced, shipped };
  }
}
