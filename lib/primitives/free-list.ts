import { checkInteger } from '../arguments.js';
import { Limit, Status, Structure } from '../bridge/generated/constants.js';
import { native, result } from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import { DwcasError } from '../errors.js';
import { Attached, attachmentOf } from '../objects/attached.js';
import type { Attachment, Handle } from '../objects/attachment.js';
import { ObjectClass, type OpenOptions } from '../objects/object-class.js';

/** Names a {@link FreeList} to another thread. */
export type FreeListHandle = Handle<'FreeList'>;

const objects = new ObjectClass('FreeList', [], (given) => {
  const count = checkInteger('count', given.count, 1, Limit.Capacity);
  return {
    settings: { count },
    structure: Structure.FreeList,
    count,
    limit: 0,
    instead: 'a Queue of the numbers, or a Semaphore',
  };
});

/**
 * A lock-free pool of the numbers 0 to `count - 1`, for sharing out parts of your own buffer.
 *
 * @example
 * const frames = new FreeList(1);
 * const frame = frames.tryAcquire();
 * console.log(frame, frames.tryAcquire()); // prints 0 undefined
 * if (frame !== undefined) frames.release(frame);
 */
export class FreeList extends Attached<'FreeList'> {
  readonly #attachment: Attachment = attachmentOf(this);

  constructor(count: number, options?: { scope?: 'process' | undefined }) {
    super(objects.create(options, { count }));
  }

  /** Attaches this thread to the free list that `handle` names. */
  static from(handle: FreeListHandle): FreeList {
    return new FreeList(0, objects.from(handle) as never);
  }

  /** Attaches to the process's free list of that name, creating it if need be, atomically. */
  static open(
    name: string,
    count: number,
    options?: { scope?: 'process' | undefined } & OpenOptions,
  ): FreeList {
    return new FreeList(0, objects.open(name, options, { count }) as never);
  }

  /** How many slots it has in all. */
  get count(): number {
    return this.#attachment.member.settings.count as number;
  }

  /** Takes a free slot, or returns undefined if there is none. */
  tryAcquire(): number | undefined {
    const status = native.acquireNumber(this.#attachment.liveSlot);
    if (status === Status.OutOfMemory) throw failure(status);
    return status === Status.Ok ? result.acquireNumber.number : undefined;
  }

  /** Frees a slot, from any thread. Throws `ERR_OVER_RELEASE` if it is free already. */
  release(slot: number): void {
    checkInteger('slot', slot, 0, this.count - 1);
    if (native.releaseNumber(this.#attachment.liveSlot, slot) !== Status.Ok) {
      throw new DwcasError('ERR_OVER_RELEASE', `Slot ${slot} is free already`);
    }
  }

  /** @internal */
  protected summary(): object {
    return { count: this.count };
  }
}
