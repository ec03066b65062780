// One thread's end of one of a pool's queues. It goes beneath the public class, whose waits cost a
// promise each.
import * as connection from '../bridge/addon.js';
import { Status, Tag, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import type { Queue } from '../containers/queue.js';
import { attachmentOf } from '../objects/attached.js';
import type { Attachment } from '../objects/attachment.js';
import { load, type Parcel } from '../values/parcel.js';
import { countPending, updateLoop, type Waiter, waiters } from '../waiting/loop.js';

// As constants of this module, the compiler builds their addresses into the code.
const { addon, floats, words } = connection;

export class QueueEnd<T> {
  private readonly attachment: Attachment;
  private waiter: Waiter | undefined = undefined;

  constructor(readonly queue: Queue<T>) {
    this.attachment = attachmentOf(queue);
  }

  /** These two return false if there is no room. */
  sendNumber(value: number): boolean {
    words[Word.Slot] = this.attachment.slot;
    words[Word.Tag] = Tag.Number;
    floats[0] = value;
    addon.pushScalar();
    return words[Word.Status] === Status.Ok;
  }

  send(parcel: Parcel): boolean {
    const payload = load(parcel);
    words[Word.Slot] = this.attachment.slot;
    addon.pushBytes(payload);
    const status: Status = words[Word.Status];
    if (status === Status.Ok || status === Status.Full) return status === Status.Ok;
    throw failure(status);
  }

  /** From now on `serve` runs whenever the doorbell rings. It counts as one pending promise. */
  listen(serve: () => void): void {
    this.waiter = { serve, abandon(): void {}, suspend(): void {} };
    waiters.add(this.waiter);
    countPending(this.attachment, 1);
    updateLoop();
  }

  /** True if the next push will ring the doorbell. After false, look again first. */
  arm(): boolean {
    const status = this.attachment.member.takers.tell(addon.arm, 0);
    if (status === Status.Ok || status === Status.Declined) return status === Status.Ok;
    throw failure(status);
  }

  dispose(): void {
    if (this.waiter !== undefined && waiters.delete(this.waiter)) {
      countPending(this.attachment, -1);
      updateLoop();
    }
    this.queue.dispose();
  }
}
