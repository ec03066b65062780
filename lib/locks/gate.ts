// Acquiring and releasing, for one attachment to a mutex, a semaphore or a latch.
import * as connection from '../bridge/addon.js';
import { Mode, Status, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import type { Attachment } from '../objects/attachment.js';
import { block } from '../waiting/block.js';
import { type Attempt, MISS, readBlockOptions, readWaitOptions } from '../waiting/options.js';

const { addon, words } = connection;

/** Given a member's slot, this also works after one of several attachments has been disposed. */
export function releaseThrough(slot: number, mode: number): Status {
  words[Word.Slot] = slot;
  words[Word.Mode] = mode;
  addon.release();
  return words[Word.Status];
}

export class Gate<Result> {
  readonly attachment: Attachment;
  readonly #result: (ownerDied: boolean) => Result;

  /** `result` makes what a successful acquire returns. */
  constructor(attachment: Attachment, result: (ownerDied: boolean) => Result) {
    this.attachment = attachment;
    this.#result = result;
  }

  attempt(mode: number): Result | typeof MISS {
    return this.#outcome(this.#acquire(mode));
  }

  async wait(options: unknown, mode = 0): Promise<Result> {
    const patience = readWaitOptions(options);
    const list = this.attachment.member.takers;
    if (this.attachment.slot === 0) throw failure(Status.Invalid);
    const result = list.length === 0 ? this.attempt(mode) : MISS;
    return result === MISS ? await list.wait(this.attachment, this.#retry(mode), patience) : result;
  }

  block(options: unknown): Result {
    const timeout = options === undefined ? Infinity : readBlockOptions(options);
    const status = this.#acquire(Mode.Blocking);
    if (status === Status.Ok) return this.#result(false);
    const result = this.#outcome(status);
    return result === MISS
      ? block(this.attachment.member.takers.alone, this.#retry(0), timeout)
      : result;
  }

  release(): Status {
    const status = releaseThrough(this.attachment.slot, 0);
    if (status === Status.Invalid) throw failure(status);
    return status;
  }

  available(): number {
    return this.attachment.count(addon.available);
  }

  #acquire(mode: number): Status {
    words[Word.Slot] = this.attachment.slot;
    words[Word.Mode] = mode;
    addon.acquire();
    return words[Word.Status];
  }

  #outcome(status: Status): Result | typeof MISS {
    if (status === Status.Ok || status === Status.OwnerDied)
      return this.#result(status === Status.OwnerDied);
    if (status === Status.Empty) return MISS;
    throw failure(status);
  }

  #retry(extra: number): Attempt<Result> {
    return (mode) => this.attempt(mode | extra);
  }
}
