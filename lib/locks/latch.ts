import { checkOptions } from '../arguments.js';
import { Attachment, type Handle } from '../attachment.js';
import { SharedObject } from '../base.js';
import type { Blueprint } from '../link.js';
import { Structure } from '../protocol.js';
import type { BlockOptions, WaitOptions } from '../waiting/options.js';
import { Gate } from './gate.js';

/** Names a {@link Latch} to another thread. */
export type LatchHandle = Handle<'Latch'>;

const blueprint: Blueprint = {
  settings: { kind: 'Latch' },
  structure: Structure.UnfairSemaphore,
  count: 0,
  limit: 1,
};

/** A signal that stays set until one waiter consumes it. */
export class Latch extends SharedObject<'Latch'> {
  readonly #gate: Gate<void>;

  constructor(options?: Record<string, never>) {
    if (!(options instanceof Attachment)) checkOptions(options, []);
    const attachment = options instanceof Attachment ? options : Attachment.create(blueprint);
    super(attachment);
    this.#gate = new Gate(attachment, () => {});
  }

  /** Attaches this thread to the latch that `handle` names. */
  static from(handle: LatchHandle): Latch {
    return new Latch(Attachment.from(handle, 'Latch') as never);
  }

  /** Attaches to the process's latch of that name, creating it if need be, atomically. */
  static open(name: string): Latch {
    return new Latch(Attachment.open(name, blueprint, {}) as never);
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
