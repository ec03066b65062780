import { checkBoolean, checkFunction, checkInteger } from '../arguments.js';
import { Limit, Status, Structure } from '../bridge/generated/constants.js';
import { native } from '../bridge/index.js';
import { DwcasError } from '../errors.js';
import { Attached } from '../objects/attached.js';
import type { Handle } from '../objects/attachment.js';
import { ObjectClass, type OpenOptions, type ScopeOptions } from '../objects/object-class.js';
import { type BlockOptions, MISS, type WaitOptions } from '../waiting/options.js';
import { Acquirer } from './acquirer.js';

/** Options of a {@link Semaphore}. */
export interface SemaphoreOptions extends ScopeOptions {
  /** Whether waiters are served in the order in which they came. The default is true. */
  fair?: boolean | undefined;
  /** The most permits that can be available; 1 makes it binary. */
  max?: number | undefined;
}

/** Names a {@link Semaphore} to another thread. */
export type SemaphoreHandle = Handle<'Semaphore'>;

const objects = new ObjectClass('Semaphore', ['fair', 'max'], (given) => {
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
  readonly #acquirer: Acquirer<void>;

  constructor(permits: number, options?: SemaphoreOptions) {
    const attachment = objects.create(options, { permits });
    super(attachment);
    this.#acquirer = new Acquirer(attachment, () => {});
  }

  /** Attaches this thread to the semaphore that `handle` names. */
  static from(handle: SemaphoreHandle): Semaphore {
    return new Semaphore(0, objects.from(handle) as never);
  }

  /** Attaches to the semaphore of that name in its scope, creating it if need be, atomically. */
  static open(name: string, permits: number, options?: SemaphoreOptions & OpenOptions): Semaphore {
    return new Semaphore(0, objects.open(name, options, { permits }) as never);
  }

  /** Takes a permit if there is one. Never waits. */
  tryAcquire(): boolean {
    return this.#acquirer.attempt(false, false) !== MISS;
  }

  /** Takes a permit once there is one. */
  acquire(options?: WaitOptions): Promise<void> {
    return this.#acquirer.wait(options);
  }

  /** Blocks the thread until there is a permit, and takes it. */
  acquireSync(options?: BlockOptions): void {
    this.#acquirer.block(options);
  }

  /** Adds a permit. Throws `ERR_OVER_RELEASE`, changing nothing, if `max` are available. */
  release(): void {
    if (this.#acquirer.release() === Status.Ok) return;
    const { max } = this.#acquirer.attachment.member.settings;
    throw new DwcasError('ERR_OVER_RELEASE', `The semaphore has its max of ${max} permits already`);
  }

  /** How many permits could be taken now. */
  get available(): number {
    return this.#acquirer.available();
  }

  /** Holds a permit until `task` has settled, or this thread has ended. */
  async run<R>(task: () => R, options?: WaitOptions): Promise<Awaited<R>> {
    checkFunction('task', task);
    await this.#acquirer.wait(options, true);
    try {
      return await task();
    } finally {
      // The member's slot, so that the permit goes back even if this attachment has been disposed.
      native.release(this.#acquirer.attachment.member.slot, true);
    }
  }

  /** @internal */
  protected summary(): object {
    return { fair: this.#acquirer.attachment.member.settings.fair, available: this.available };
  }
}
