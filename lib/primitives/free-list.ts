import { checkInteger } from '../arguments.js';
import { addon, words } from '../bridge/addon.js';
import { Limit, Status, Structure, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import { DwcasError } from '../errors.js';
import { Attached, attachmentOf } from '../objects/attached.js';
import type { Attachment, Handle } from '../objects/attachment.js';
import { Kind } from '../objects/kind.js';

/** Names a {@link FreeList} to another thread. */
export type FreeListHandle = Handle<'FreeList'>;

const kind = new Kind('FreeList', [], (given) => {
  const count = checkInteger('count', given.count, 1, Limit.Capacity);
  return { settings: { count }, structure: Structure.FreeList, count, limit: 0 };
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
    super(kind.create(options, { count }));
  }

  /** Attaches this thread to the free list that `handle` names. */
  static from(handle: FreeListHandle): FreeList {
    return new FreeList(0, kind.from(handle) as never);
  }

  /** Attaches to the process's free list of that name, creating it if need be, atomically. */
  static open(name: string, count: number, options?: { scope?: 'process' | undefined }): FreeList {
    return new FreeList(0, kind.open(name, options, { count }) as never);
  }

  /** How many slots it has in all. */
  get count(): number {
    return this.#attachment.member.settings.count as number;
  }

  /** Takes a free slot, or returns undefined if there is none. */
  tryAcquire(): number | undefined {
    const status = this.#attachment.call(addon.acquireSlot);
    if (status === Status.OutOfMemory) throw failure(status);
    return status === Status.Ok ? words[Word.Count] : undefined;
  }

  /** Frees a slot, from any thread. Throws `ERR_OVER_RELEASE` if it is free already. */
  release(slot: number): void {
    words[Word.Count] = checkInteger('slot', slot, 0, this.count - 1);
    if (this.#attachment.call(addon.releaseSlot) !== Status.Ok) {
      throw new DwcasError('ERR_OVER_RELEASE', `Slot ${slot} is free already`);
    }
  }

  /** @internal */
  protected summary(): object {
    return { count: this.count };
  }
}
