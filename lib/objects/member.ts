// This thread's membership of one shared object. All of the thread's attachments to the object share it,
// so their waiting calls are served in one order.
import { randomUUID } from 'node:crypto';
import { nameRefused, refuseForeignToken } from '../bridge/copies.js';
import { Side, Status, type Structure } from '../bridge/generated/constants.js';
import { native, result } from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import { DwcasError } from '../errors.js';
import { WaitList } from '../waiting/wait-list.js';
import { doorbellsOf, fileFailure, type Place, pathOf } from './files.js';

/** An object's class, and its options with the defaults filled in. */
export interface Settings {
  readonly kind: string;
  readonly [option: string]: string | number | boolean;
}

/** What native code needs in order to build an object. */
export interface ObjectSpec {
  readonly settings: Readonly<Record<string, Settings[string]>>;
  readonly structure: Structure;
  readonly count: number;
  readonly limit: number;
  readonly extra?: number;
  /** Only if processes cannot share the structure: what to use between them instead. */
  readonly instead?: string | undefined;
}

/** The results of a native call that attaches. */
interface Attaching {
  readonly slot: number;
  readonly wakeKey: number;
}

// Members whose object has a name or a handle, by slot. Being here keeps them from the collector.
const pinned = new Map<number, Member>();

// The token is for the doorbells' file, in case that has to be created.
const filesAt = (place: Place): [path: string, doorbells: string, token: string] => [
  pathOf(place),
  doorbellsOf(place),
  randomUUID(),
];

export class Member {
  slot = 0;
  /** How a ring of the doorbell names the object. */
  wakeKey = 0;
  /** As it was created. A cache's may have changed since. */
  settings: Settings = { kind: '' };
  readonly takers: WaitList = new WaitList(this, Side.Take);
  readonly givers: WaitList = new WaitList(this, Side.Give);
  /** Counts this thread's unlocks of a mutex, so that a guard can tell whether it is stale. */
  unlocks = 0;
  /** When a select last looked at it. */
  selected = 0;
  /** Only if processes share it. */
  place: Place | undefined = undefined;
  #attachments = 0;

  /** Creates an object, unless `name` is that of an existing one. */
  static open(kind: string, spec: ObjectSpec, name: string, place: Place | undefined): Member {
    const member = new Member();
    member.place = place;
    const sizes = [spec.structure, spec.count, spec.limit, spec.extra ?? 0] as const;
    const settings = JSON.stringify({ kind, ...spec.settings });
    const token = randomUUID();
    const reply =
      place === undefined
        ? native.open(member, token, name, settings, ...sizes)
        : native.openFile(member, token, ...filesAt(place), settings, ...sizes);
    const outcome = place === undefined ? result.open : result.openFile;
    const { status } = outcome;
    if (status === Status.Ok) return member.#attach(outcome, reply as string, name !== '');
    if (place !== undefined) throw fileFailure(status, place, reply);
    if (status === Status.Incompatible) throw nameRefused(name);
    if (status !== Status.OutOfMemory) throw failure(status);
    throw new DwcasError(
      'ERR_OUT_OF_MEMORY',
      `The system refused the address space for ${settings}. Ask for less, dispose other objects, or raise ulimit -v`,
    );
  }

  static find(token: string, place: Place | undefined): Member {
    const member = new Member();
    member.place = place;
    const reply =
      place === undefined
        ? native.find(member, token)
        : native.findFile(member, token, ...filesAt(place));
    const outcome = place === undefined ? result.find : result.findFile;
    const { status } = outcome;
    if (status === Status.Ok) return member.#attach(outcome, reply as string, true);
    if (status !== Status.NotFound)
      throw place ? fileFailure(status, place, reply) : failure(status);
    refuseForeignToken(token);
    throw new DwcasError(
      'ERR_INVALID_HANDLE',
      'The handle names no live object: every attachment has gone, or it is not from this process',
    );
  }

  #attach({ slot, wakeKey }: Attaching, signature: string, pin: boolean): Member {
    const member = pinned.get(slot) ?? this;
    member.#attachments++;
    if (member !== this) return member;
    this.slot = slot;
    this.wakeKey = wakeKey;
    this.settings = JSON.parse(signature);
    if (pin) pinned.set(slot, this);
    return this;
  }

  /** The token for a handle. From now on only `release` or the thread's end lets the object go. */
  share(): string {
    pinned.set(this.slot, this);
    return native.token(this.slot) as string;
  }

  /** Ends one attachment. */
  release(): void {
    if (--this.#attachments > 0) return;
    pinned.delete(this.slot);
    native.detach(this.slot);
    this.slot = 0;
  }
}
