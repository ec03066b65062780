// Items that stay on record until they are acknowledged.

import { types } from 'node:util';
import { checkMilliseconds, checkOptions } from '../arguments.js';
import { Limit, Status } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import type { Attachment } from '../objects/attachment.js';
import type { Attempt } from '../waiting/options.js';
import { type Consumer, missed, orWait, Take } from './consumer.js';

const { header, native, result } = bridge;

/** Options of {@link Lease.nack}. */
export interface NackOptions {
  /**
   * Milliseconds until the item can be delivered again. Meanwhile it counts as an open lease, and
   * other items flow. The delay holds even if this thread or process ends.
   */
  delay?: number | undefined;
}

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
  /** Gives the item back, to be delivered ahead of newer ones once any `delay` has passed. */
  nack(options?: NackOptions): void;
}

function readDelay(options: unknown): number {
  // An error is no options, as when `nack` is the handler of a rejection.
  if (options === undefined || types.isNativeError(options) || options instanceof Error) return 0;
  const { delay = 0 } = checkOptions(options, ['delay']);
  return checkMilliseconds('delay', delay, Limit.Ttl);
}

class OpenLease<T> implements Lease<T> {
  value: T;
  readonly deliveries: number = result.lease.deliveries;
  readonly #attachment: Attachment;
  /** 0 once it has ended. */
  #id = result.lease.id;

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
    if (this.#id !== 0) native.acknowledge(this.#attachment.liveSlot, this.#id);
    this.#id = 0;
  }

  nack(options?: NackOptions): void {
    const delay = readDelay(options);
    // Disposing the attachment has given the item back already.
    if (this.#id === 0 || this.#attachment.slot === 0) return;
    native.giveBack(this.#attachment.slot, this.#id, delay);
    this.#id = 0;
  }

  [Symbol.dispose](): void {
    this.nack();
  }
}

/** The leasing half of one attachment to a queue. */
export class LeaseTaker<T> {
  constructor(private readonly consumer: Consumer<T>) {
    consumer.attachment.becomeHolder();
  }

  /** One try at a lease, or undefined with the reason in `header.status()`. */
  tryPop(): Lease<T> | undefined {
    const text = this.consumer.take(Take.Lease);
    return header.status() === Status.Ok ? new OpenLease(this.consumer, text) : missed();
  }

  readonly takeOne: Attempt<Lease<T>> = () => orWait(this.tryPop());
}
