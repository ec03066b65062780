// One thread's end of one of a pool's queues. It goes beneath the public class, whose waits cost a
// promise each.
import { Status, Tag } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import type { Queue } from '../containers/queue.js';
import { attachmentOf } from '../objects/attached.js';
import type { Attachment } from '../objects/attachment.js';
import { type EncodedValue, load } from '../values/pack.js';
import { serveAfterTurn } from '../waiting/loop.js';
import { Watcher } from '../waiting/watch.js';

const { header, native } = bridge;

/** A pending call with no promise. It ends only when its queue is disposed. */
class Listener extends Watcher {
  constructor(
    attachment: Attachment,
    private readonly onChange: () => void,
  ) {
    super([attachment], ignore, ignore);
  }

  serve(): void {
    if (this.pending) this.onChange();
  }
}

function ignore(): void {}

export class QueueEnd<T> {
  private readonly attachment: Attachment;
  private listener: Listener | undefined = undefined;

  constructor(readonly queue: Queue<T>) {
    this.attachment = attachmentOf(queue);
  }

  /** False if there is no room. */
  sendNumber(value: number): boolean {
    header.setNumber(Tag.Number, value);
    return native.pushScalar(this.attachment.slot) === Status.Ok;
  }

  /** False if there is no room. */
  send(value: EncodedValue): boolean {
    const status = native.pushPayload(this.attachment.slot, load(value), false, false);
    if (status === Status.Ok || status === Status.Full) return status === Status.Ok;
    throw failure(status);
  }

  /** From now on, `serve` runs whenever a push wakes this thread. It counts as a pending promise. */
  listen(serve: () => void): void {
    this.listener = new Listener(this.attachment, serve);
    this.listener.start(undefined);
  }

  /** True if the next push will wake this thread. After false, look again first. */
  arm(): boolean {
    return this.attachment.member.takers.arm();
  }

  /** Runs the listener again once the event loop has had a turn. */
  serveAfterTurn(): void {
    if (this.listener !== undefined) serveAfterTurn(this.listener);
  }
}
