import { addon, words } from '../addon.js';
import { checkInteger } from '../arguments.js';
import { Attachment, type Handle } from '../attachment.js';
import { attachmentOf, SharedObject } from '../base.js';
import { DwcasError } from '../errors.js';
import type { Blueprint } from '../link.js';
import { Limit, Status, Structure, Word } from '../protocol.js';

/** Names a {@link FreeList} to another thread. */
export type FreeListHandle = Handle<'FreeList'>;

function plan(slots: unknown): Blueprint {
  const count = checkInteger('count', slots, 1, Limit.Capacity);
  return { settings: { kind: 'FreeList', count }, structure: Structure.FreeList, count, limit: 0 };
}

/** A lock-free pool of the numbers 0 to `count - 1`, for sharing out parts of your own buffer. */
export class FreeList extends SharedObject<'FreeList'> {
  readonly #attachment: Attachment = attachmentOf(this);

  constructor(count: number) {
    const given: unknown = count;
    super(given instanceof Attachment ? given : Attachment.create(plan(count)));
  }

  /** Attaches this thread to the free list that `handle` names. */
  static from(handle: FreeListHandle): FreeList {
    return new FreeList(Attachment.from(handle, 'FreeList') as never);
  }

  /** Attaches to the process's free list of that name, creating it if need be, atomically. */
  static open(name: string, count: number): FreeList {
    return new FreeList(Attachment.open(name, plan(count), { count }) as never);
  }

  /** How many slots it has in all. */
  get count(): number {
    return this.#attachment.link.settings.count as number;
  }

  /** Takes a free slot, or returns undefined if there is none. */
  tryAcquire(): number | undefined {
    return this.#attachment.call(addon.acquireSlot) === Status.Ok ? words[Word.Count] : undefined;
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
