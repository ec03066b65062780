import { checkBoolean, checkFunction, checkInteger } from '../arguments.js';
import { Limit, Mode, Status, Structure } from '../bridge/protocol.js';
import { DwcasError } from '../errors.js';
import { Attached } from '../objects/attached.js';
import type { Handle } from '../objects/attachment.js';
import { Kind, type ScopeOptions } from '../objects/kind.js';
import { type BlockOptions, MISS, type WaitOptions } from '../waiting/options.js';
import { Gate, releaseThrough } from './gate.js';

/** Options of a {@link Semaphore}. */
export interface SemaphoreOptions extends ScopeOptions {
  /** Whether waiters are served in the order in which they came. The default is true. */
  fair?: boolean | undefined;
  /** The most permits that can be available; 1 makes it binary. */
  max?: number | undefined;
}

/** Names a {@link Semaphore} to another thread. */
export type SemaphoreHandle = Handle<'Semaphore'>;

const kind = new Kind('Semaphore', ['fair', 'max'], (given) => {
  const { permits, fair = true, max = Limit.Permits } = given;
  const ordered = checkBoolean('fair', fair);
  const limit = checkInteger('max', max, 1, Limit.Permits);
  const count = checkInteger('permits', permits, 0, limit);
  const structure = ordered ? Structure.FairSemaphore : Structure.UnfairSemaphore;
  return {
    settings: { permits: count, fair: ordered, max: limit },
    structure,
    count,
    limit,
  };
});

/**
 * A count of permits that any thread may take or add to.
 *
 * @example
 * const uploads = Semaphore.open('uploads', 4);
 * await uploads.run(() => console.log(uploads.available)); // prints 3
 */
export class Semaphore extends Attached<'Semaphore'> {
  readonly #gate: Gate<void>;

  constructor(permits: number, options?: SemaphoreOptions) {
    const attachment = kind.create(options, { permits });
    super(attachment);
    this.#gate = new Gate(attachment, () => {});
  }

  /** Attaches this thread to the semaphore that `handle` names. */
  static from(handle: SemaphoreHandle): Semaphore {
    return new Semaphore(0, kind.from(handle) as never);
  }

  /** Attaches to the semaphore of that name in its scope, creating it if need be, atomically. */
  static open(name: string, permits: number, options?: SemaphoreOptions): Semaphore {
    return new Semaphore(0, kind.open(name, options, { permits }) as never);
  }

  /** Takes a permit if there is one. Never waits. */
  tryAcquire(): boolean {
    return this.#gate.attempt(0) !== MISS;
  }

  /** Takes a permit once there is one. */
  acquire(options?: WaitOptions): Promise<void> {
    return this.#gate.wait(options);
  }

  /** As {@link acquire}, blocking the thread. */
  acquireSync(options?: BlockOptions): void {
    this.#gate.block(options);
  }

  /** Adds a permit. Throws `ERR_OVER_RELEASE`, changing nothing, if `max` are available. */
  release(): void {
    if (this.#gate.release() === Status.Ok) return;
    const { max } = this.#gate.attachment.member.settings;
    throw new DwcasError('ERR_OVER_RELEASE', `The semaphore has its max of ${max} permits already`);
  }

  /** How many permits could be taken now. */
  get available(): number {
    return this.#gate.available();
  }

  /** Holds a permit until `task` has settled, or this thread has ended. */
  async run<R>(task: () => R, options?: WaitOptions): Promise<Awaited<R>> {
    checkFunction('task', task);
    await this.#gate.wait(options, Mode.Lent);
    try {
      return await task();
    } finally {
      releaseThrough(this.#gate.attachment.member.slot, Mode.Lent);
    }
  }

  /** @internal */
  protected summary(): object {
    return { fair: this.#gate.attachment.member.settings.fair, available: this.available };
  }
}
