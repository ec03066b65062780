import { checkFunction, checkInteger } from '../arguments.js';
import { Limit, Status, Structure } from '../bridge/generated/constants.js';
import { native } from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import { Attached } from '../objects/attached.js';
import type { Handle } from '../objects/attachment.js';
import type { Member } from '../objects/member.js';
import { ObjectClass, type OpenOptions, type ScopeOptions } from '../objects/object-class.js';
import { type BlockOptions, MISS, type WaitOptions } from '../waiting/options.js';
import { Acquirer } from './acquirer.js';

/** Options of a {@link Mutex}. */
export interface MutexOptions extends ScopeOptions {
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
  readonly #member: Member;
  readonly #unlocks: number;

  constructor(member: Member, ownerDied: boolean) {
    this.ownerDied = ownerDied;
    this.#member = member;
    this.#unlocks = member.unlocks;
  }

  [Symbol.dispose](): void {
    if (this.#member.unlocks !== this.#unlocks) return;
    this.#member.unlocks++;
    native.release(this.#member.slot, false);
  }
}

const objects = new ObjectClass('Mutex', ['spinners'], ({ spinners = 1 }) => {
  const count = checkInteger('spinners', spinners, 1, Limit.Threads);
  return {
    settings: { spinners: count },
    structure: Structure.Mutex,
    count,
    limit: count,
  };
});

/**
 * A lock that belongs to a thread, and is passed on if that thread ends. It is not re-entrant.
 *
 * @example
 * const mutex = Mutex.open('ledger');
 * await mutex.run(() => console.log(mutex.locked)); // prints true
 */
export class Mutex extends Attached<'Mutex'> {
  readonly #acquirer: Acquirer<MutexGuard>;

  constructor(options?: MutexOptions) {
    const attachment = objects.create(options);
    super(attachment);
    this.#acquirer = new Acquirer(
      attachment,
      (ownerDied) => new Guard(attachment.member, ownerDied),
    );
  }

  /** Attaches this thread to the mutex that `handle` names. */
  static from(handle: MutexHandle): Mutex {
    return new Mutex(objects.from(handle) as never);
  }

  /** Attaches to the mutex of that name in its scope, creating it if need be, atomically. */
  static open(name: string, options?: MutexOptions & OpenOptions): Mutex {
    return new Mutex(objects.open(name, options) as never);
  }

  /** Locks it if it is free. Never waits. */
  tryLock(): boolean {
    return this.#acquirer.attempt(false, false) !== MISS;
  }

  /** Locks it once it is free. */
  lock(options?: WaitOptions): Promise<MutexGuard> {
    return this.#acquirer.wait(options);
  }

  /** Blocks the thread until it can lock it. Throws `ERR_DEADLOCK` if this thread holds it. */
  lockSync(options?: BlockOptions): MutexGuard {
    return this.#acquirer.block(options);
  }

  /** Throws `ERR_NOT_OWNER` unless this thread holds it. */
  unlock(): void {
    const status = this.#acquirer.release();
    if (status !== Status.Ok) throw failure(status);
    this.#acquirer.attachment.member.unlocks++;
  }

  /** Whether any thread holds it, or it is being handed to a waiter. */
  get locked(): boolean {
    return this.#acquirer.available() === 0;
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
    return { locked: this.locked };
  }
}
