import { Structure } from '../bridge/protocol.js';
import { Attached } from '../objects/attached.js';
import type { Handle } from '../objects/attachment.js';
import { Kind, type ScopeOptions } from '../objects/kind.js';
import type { BlockOptions, WaitOptions } from '../waiting/options.js';
import { Gate } from './gate.js';

/** Names a {@link Latch} to another thread. */
export type LatchHandle = Handle<'Latch'>;

const kind = new Kind('Latch', [], () => ({
  settings: {},
  structure: Structure.UnfairSemaphore,
  count: 0,
  limit: 1,
}));

/**
 * A signal that stays set until one waiter consumes it.
 *
 * @example
 * const ready = new Latch();
 * setTimeout(() => ready.signal(), 1);
 * await ready.wait();
 * console.log('ready'); // prints ready
 */
export class Latch extends Attached<'Latch'> {
  readonly #gate: Gate<void>;

  constructor(options?: ScopeOptions) {
    const attachment = kind.create(options);
    super(attachment);
    this.#gate = new Gate(attachment, () => {});
  }

  /** Attaches this thread to the latch that `handle` names. */
  static from(handle: LatchHandle): Latch {
    return new Latch(kind.from(handle) as never);
  }

  /** Attaches to the latch of that name in its scope, creating it if need be, atomically. */
  static open(name: string, options?: ScopeOptions): Latch {
    return new Latch(kind.open(name, options) as never);
  }

  /** Sets it. Signals do not add up. */
  signal(): void {
    this.#gate.release();
  }

  /** Waits until it is set, and clears it. */
  wait(options?: WaitOptions): Promise<void> {
    return this.#gate.wait(options);
  }

  /** As {@link wait}, blocking the thread. */
  waitSync(options?: BlockOptions): void {
    this.#gate.block(options);
  }

  /** @internal */
  protected summary(): object {
    return { signalled: this.#gate.available() === 1 };
  }
}
