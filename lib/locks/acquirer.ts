// Acquiring and releasing, for one attachment to a mutex, a semaphore or a latch.
import type { AcquireStatus, ReleaseStatus } from '../bridge/generated/calls.js';
import { Status } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import type { Attachment } from '../objects/attachment.js';
import { block } from '../waiting/block.js';
import { type Attempt, MISS, readBlockOptions, readWaitOptions } from '../waiting/options.js';

const { native, result } = bridge;

export class Acquirer<Result> {
  readonly attachment: Attachment;
  readonly #makeResult: (ownerDied: boolean) => Result;

  /** `makeResult` makes what a successful acquire returns. */
  constructor(attachment: Attachment, makeResult: (ownerDied: boolean) => Result) {
    this.attachment = attachment;
    this.#makeResult = makeResult;
  }

  /** One try. A permit that is `lent` comes back if the thread ends. */
  attempt(waiting: boolean, lent: boolean): Result | typeof MISS {
    return this.#outcome(native.acquire(this.attachment.slot, waiting, false, lent));
  }

  async wait(options: unknown, lent = false): Promise<Result> {
    const limits = readWaitOptions(options);
    const list = this.attachment.member.takers;
    this.attachment.checkLive();
    const first = list.length === 0 ? this.attempt(false, lent) : MISS;
    return first === MISS ? await list.wait(this.attachment, this.#retry(lent), limits) : first;
  }

  block(options: unknown): Result {
    const timeout = options === undefined ? Infinity : readBlockOptions(options);
    const status = native.acquire(this.attachment.slot, false, true, false);
    if (status === Status.Ok) return this.#makeResult(false);
    const first = this.#outcome(status);
    return first === MISS
      ? block(this.attachment.member.takers.asArray, this.#retry(false), timeout)
      : first;
  }

  release(): ReleaseStatus {
    const status = native.release(this.attachment.slot, false);
    if (status === Status.Disposed) throw failure(status);
    return status;
  }

  available(): number {
    native.available(this.attachment.liveSlot);
    return result.available.permits;
  }

  #outcome(status: AcquireStatus): Result | typeof MISS {
    if (status === Status.Ok || status === Status.OwnerDied)
      return this.#makeResult(status === Status.OwnerDied);
    if (status === Status.Empty) return MISS;
    throw failure(status);
  }

  #retry(lent: boolean): Attempt<Result> {
    return (waiting) => this.attempt(waiting, lent);
  }
}
