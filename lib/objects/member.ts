// This thread's membership of one shared object. All of the thread's attachments to the object share it,
// so their waiting calls form one line.
import { randomUUID } from 'node:crypto';
import { addon, words } from '../bridge/addon.js';
import { nameRefused, refuseForeignToken } from '../bridge/copies.js';
import { Mode, Status, type Structure, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import { DwcasError } from '../errors.js';
import { WaitList } from '../waiting/wait-list.js';
import { fileFailure, type Place, pathOf } from './files.js';

/** An object's class, and its options with the defaults filled in. */
export interface Settings {
  readonly kind: string;
  readonly [option: string]: string | number | boolean;
}

/** What native code needs in order to build an object. */
export interface Blueprint {
  readonly settings: Readonly<Record<string, Settings[string]>>;
  readonly structure: Structure;
  readonly count: number;
  readonly limit: number;
}

// Members whose object has a name or a handle, by slot. Being here keeps them from the collector.
const pinned = new Map<number, Member>();

export class Member {
  slot = 0;
  settings: Settings = { kind: '' };
  readonly takers: WaitList = new WaitList(this, 0);
  readonly givers: WaitList = new WaitList(this, Mode.Giving);
  /** Counts this thread's unlocks of a mutex, so that a guard can tell whether it is stale. */
  unlocks = 0;
  /** When a select last looked at it. */
  selected = 0;
  /** Only if processes share it. */
  place: Place | undefined = undefined;
  #attachments = 0;

  /** Creates an object, unless `name` is that of an existing one. */
  static open(kind: string, blueprint: Blueprint, name: string, place: Place | undefined): Member {
    const member = new Member();
    member.place = place;
    const { structure, count, limit } = blueprint;
    const settings = JSON.stringify({ kind, ...blueprint.settings });
    const [open, key] = place === undefined ? [addon.open, name] : [addon.openFile, pathOf(place)];
    const signature = open(member, randomUUID(), key, settings, structure, count, limit);
    if (place !== undefined && words[Word.Status] !== Status.Ok)
      throw fileFailure(words[Word.Status], place, signature);
    if (words[Word.Status] === Status.Declined) throw nameRefused(name);
    if (words[Word.Status] === Status.OutOfMemory) {
      throw new DwcasError(
        'ERR_OUT_OF_MEMORY',
        `The system refused the address space for ${settings}. Ask for less, dispose other objects, or raise ulimit -v`,
      );
    }
    if (words[Word.Status] !== Status.Ok) throw failure(words[Word.Status]);
    return member.#attach(signature, name !== '');
  }

  static find(token: string, place: Place | undefined): Member {
    const member = new Member();
    member.place = place;
    const signature =
      place === undefined
        ? addon.find(member, token)
        : addon.openFile(member, token, pathOf(place), '', 0, 0, 0);
    if (words[Word.Status] === Status.Invalid) {
      refuseForeignToken(token);
      throw new DwcasError(
        'ERR_INVALID_HANDLE',
        'The handle names no live object: every attachment has gone, or it is not from this process',
      );
    }
    const status: Status = words[Word.Status];
    if (status !== Status.Ok) throw place ? fileFailure(status, place, signature) : failure(status);
    return member.#attach(signature, true);
  }

  #attach(signature: string, pin: boolean): Member {
    const slot = words[Word.Slot];
    const member = pinned.get(slot) ?? this;
    member.#attachments++;
    if (member !== this) return member;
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
