// This thread's tie to one shared object. All of the thread's attachments to the object share it,
// so their waiting calls form one line.
import { randomUUID } from 'node:crypto';
import { addon, words } from './addon.js';
import { DwcasError } from './errors.js';
import { failure } from './failure.js';
import { Mode, Status, type Structure, Word } from './protocol.js';
import { WaitList } from './waiting/wait-list.js';

/** An object's class, and its options with the defaults filled in. */
export interface Settings {
  readonly kind: string;
  readonly [option: string]: string | number | boolean;
}

/** What native code needs in order to build an object. */
export interface Blueprint {
  readonly settings: Settings;
  readonly structure: Structure;
  readonly count: number;
  readonly limit: number;
}

// Links whose object has a name or a handle, by slot. Being here keeps them from the collector.
const pinned = new Map<number, Link>();

export class Link {
  slot = 0;
  settings: Settings = { kind: '' };
  readonly takers: WaitList = new WaitList(this, 0);
  readonly givers: WaitList = new WaitList(this, Mode.Giving);
  /** Counts this thread's unlocks of a mutex, so that a guard can tell whether it is stale. */
  unlocks = 0;
  #attachments = 0;

  /** Creates an object, unless `name` is that of an existing one. */
  static open(blueprint: Blueprint, name = ''): Link {
    const link = new Link();
    const { settings, structure, count, limit } = blueprint;
    const signature = addon.open(
      link,
      randomUUID(),
      name,
      JSON.stringify(settings),
      structure,
      count,
      limit,
    );
    if (words[Word.Status] === Status.OutOfMemory) {
      throw new DwcasError(
        'ERR_OUT_OF_MEMORY',
        `The system refused the address space for ${JSON.stringify(settings)}. Ask for less, dispose other objects, or raise ulimit -v`,
      );
    }
    if (words[Word.Status] !== Status.Ok) throw failure(words[Word.Status]);
    return link.#attach(signature, name !== '');
  }

  static find(token: string): Link {
    const link = new Link();
    const signature = addon.find(link, token);
    if (words[Word.Status] === Status.Invalid) {
      throw new DwcasError(
        'ERR_INVALID_HANDLE',
        'The handle names no live object: every attachment has gone, or it is not from this process',
      );
    }
    if (words[Word.Status] !== Status.Ok) throw failure(words[Word.Status]);
    return link.#attach(signature, true);
  }

  #attach(signature: string, pin: boolean): Link {
    const slot = words[Word.Slot];
    const link = pinned.get(slot) ?? this;
    link.#attachments++;
    if (link !== this) return link;
    this.slot = slot;
    this.settings = JSON.parse(signature);
    if (pin) pinned.set(slot, this);
    return this;
  }

  /** The token for a handle. From now on only `release` or the thread's end lets the object go. */
  share(): string {
    pinned.set(this.slot, this);
    words[Word.Slot] = this.slot;
    return addon.token();
  }

  /** Ends one attachment. */
  release(): void {
    if (--this.#attachments > 0) return;
    pinned.delete(this.slot);
    words[Word.Slot] = this.slot;
    addon.detach();
    this.slot = 0;
  }
}
