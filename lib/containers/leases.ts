// Items that stay on record until they are acknowledged.
import * as connection from '../bridge/addon.js';
import { Mode, Status, Word } from '../bridge/protocol.js';
import type { Attachment } from '../objects/attachment.js';
import type { Attempt } from '../waiting/options.js';
import { type Consumer, missed, orWait } from './consumer.js';

const { addon, words } = connection;

/**
 * One delivery of an item. Unless it is acknowledged, the item is delivered again: after `nack`,
 * when the lease is disposed, or when its attachment, thread or process ends.
 */
export interface Lease<T> extends Disposable {
  /** The item. If its codec could not decode it, reading this throws that error. */
  readonly value: T;
  /** How often the item has been leased: 1 the first time. */
  readonly deliveries: number;
  /** Removes the item for good. After the first `ack` or `nack`, neither does anything. */
  ack(): void;
  /** Gives the item back, to be delivered ahead of newer ones. */
  nack(): void;
}

const holders = { last: 0 };

class OpenLease<T> implements Lease<T> {
  value: T;
  readonly deliveries: number = words[Word.Deliveries];
  readonly #attachment: Attachment;
  #slot = words[Word.Lease];

  /** Straight after the native call that gave `text`. */
  constructor(consumer: Consumer<T>, text: string | undefined) {
    this.#attachment = consumer.attachment;
    try {
      this.value = consumer.read(text);
    } catch (error) {
      // The holder must get the lease all the same, or nobody could ever acknowledge the item.
      this.value = undefined as T;
      Object.defineProperty(this, 'value', {
        get(): never {
          throw error;
        },
      });
    }
  }

  ack(): void {
    this.#settle(addon.acknowledge);
  }

  nack(): void {
    if (this.#attachment.slot !== 0) this.#settle(addon.giveBack);
  }

  [Symbol.dispose](): void {
    this.nack();
  }

  #settle(native: () => void): void {
    if (this.#slot === 0) return;
    words[Word.Lease] = this.#slot;
    this.#attachment.call(native);
    this.#slot = 0;
  }
}

/** The leasing half of one attachment to a queue. */
export class Lessee<T> {
  constructor(private readonly consumer: Consumer<T>) {
    holders.last = (holders.last % 2 ** 30) + 1;
    consumer.attachment.holder = holders.last;
  }

  /** As the consumer's. */
  tryPop(mode: number): Lease<T> | undefined {
    const text = this.consumer.take(mode | Mode.Lease);
    return words[Word.Status] === Status.Ok ? new OpenLease(this.consumer, text) : missed();
  }

  readonly takeOne: Attempt<Lease<T>> = (mode) => orWait(this.tryPop(mode));
}
