import { checkFunction, checkInteger, checkOptions } from '../arguments.js';
import { Attachment, type Handle } from '../attachment.js';
import { SharedObject } from '../base.js';
import { failure } from '../failure.js';
import type { Blueprint, Link } from '../link.js';
import { Limit, Status, Structure } from '../protocol.js';
import { type BlockOptions, MISS, type WaitOptions } from '../waiting/options.js';
import { Gate, releaseThrough } from './gate.js';

/** Options of a {@link Mutex}. */
export interface MutexOptions {
  /** How many threads may compete for the lock while the rest queue. The default, 1, is fair. */
  spinners?: number | undefined;
}

/** Names a {@link Mutex} to another thread. */
export type MutexHandle = Handle<'Mutex'>;

/** One holding of a {@link Mutex}. Disposing it unlocks, unless that holding has ended already. */
export interface MutexGuard extends Disposable {
  /** Whether the last holder's thread ended while holding it, perhaps leaving work half done. */
  readonly ownerDied: boolean;
}

class Guard implements MutexGuard {
  readonly ownerDied: boolean;
  readonly #link: Link;
  readonly #unlocks: number;

  constructor(link: Link, ownerDied: boolean) {
    this.ownerDied = ownerDied;
    this.#link = link;
    this.#unlocks = link.unlocks;
  }

  [Symbol.dispose](): void {
    if (this.#link.unlocks !== this.#unlocks) return;
    this.#link.unlocks++;
    releaseThrough(this.#link.slot, 0);
  }
}

function plan(options: unknown): Blueprint {
  const { spinners = 1 } = checkOptions(options, ['spinners']);
  const count = checkInteger('spinners', spinners, 1, Limit.Threads);
  return {
    settings: { kind: 'Mutex', spinners: count },
    structure: Structure.Mutex,
    count,
    limit: count,
  };
}

/** A lock that belongs to a thread, and is passed on if that thread ends. It is not re-entrant. */
export class Mutex extends SharedObject<'Mutex'> {
  readonly #gate: Gate<MutexGuard>;

  constructor(options?: MutexOptions) {
    const attachment = options instanceof Attachment ? options : Attachment.create(plan(options));
    super(attachment);
    this.#gate = new Gate(attachment, (ownerDied) => new Guard(attachment.link, ownerDied));
  }

  /** Attaches this thread to the mutex that `handle` names. */
  static from(handle: MutexHandle): Mutex {
    return new Mutex(Attachment.from(handle, 'Mutex') as never);
  }

  /** Attaches to the process's mutex of that name, creating it if need be, atomically. */
  static open(name: string, options?: MutexOptions): Mutex {
    return new Mutex(Attachment.open(name, plan(options), options ?? {}) as never);
  }

  /** Locks it if it is free. Never waits. */
  tryLock(): boolean {
    return this.#gate.attempt(0) !== MISS;
  }

  /** Locks it once it is free. */
  lock(options?: WaitOptions): Promise<MutexGuard> {
    return this.#gate.wait(options);
  }

  /** As {@link lock}, blocking the thread. Throws `ERR_DEADLOCK` if this thread holds it. */
  lockSync(options?: BlockOptions): MutexGuard {
    return this.#gate.block(options);
  }

  /** Throws `ERR_NOT_OWNER` unless this thread holds it. */
  unlock(): void {
    const status = this.#gate.release();
    if (status !== Status.Ok) throw failure(status);
    this.#gate.attachment.link.unlocks++;
  }

  /** Holds the lock until `task` has settled. */
  async run<R>(task: (guard: MutexGuard) => R, options?: WaitOptions): Promise<Awaited<R>> {
    checkFunction('task', task);
    const guard = await this.lock(options);
    try {
      return await task(guard);
    } finally {
      guard[Symbol.dispose]();
    }
  }

  /** @internal */
  protected summary(): object {
    return { locked: this.#gate.available() === 0 };
  }
}
