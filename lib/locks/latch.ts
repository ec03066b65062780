import { Structure } from '../bridge/generated/constants.js';
import { Attached } from '../objects/attached.js';
import type { Handle } from '../objects/attachment.js';
import { ObjectClass, type OpenOptions, type ScopeOptions } from '../objects/object-class.js';
import type { BlockOptions, WaitOptions } from '../waiting/options.js';
import { Acquirer } from './acquirer.js';

/** Names a {@link Latch} to another thread. */
export type LatchHandle = Handle<'Latch'>;

const objects = new ObjectClass('Latch', [], () => ({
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
  readonly #acquirer: Acquirer<void>;

  constructor(options?: ScopeOptions) {
    const attachment = objects.create(options);
    super(attachment);
    this.#acquirer = new Acquirer(attachment, () => {});
  }

  /** Attaches this thread to the latch that `handle` names. */
  static from(handle: LatchHandle): Latch {
    return new Latch(objects.from(handle) as never);
  }

  /** Attaches to the latch of that name in its scope, creating it if need be, atomically. */
  static open(name: string, options?: ScopeOptions & OpenOptions): Latch {
    return new Latch(objects.open(name, options) as never);
  }

  /** Sets it. Signals do not add up. */
  signal(): void {
    this.#acquirer.release();
  }

  /** Waits until it is set, and clears it. */
  wait(options?: WaitOptions): Promise<void> {
    return this.#acquirer.wait(options);
  }

  /** Blocks the thread until it is set, and clears it. */
  waitSync(options?: BlockOptions): void {
    this.#acquirer.block(options);
  }

  /** @internal */
  protected summary(): object {
    return { signalled: this.#acquirer.available() === 1 };
  }
}
