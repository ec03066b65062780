import { Structure } from '../bridge/generated/constants.js';
import { attachmentOf } from '../objects/attached.js';
import type { Handle } from '../objects/attachment.js';
import type { OpenOptions, ScopeOptions } from '../objects/object-class.js';
import type { AttachOptions } from '../values/codec.js';
import { type BlockOptions, readBlockOptions, type WaitOptions } from '../waiting/options.js';
import { Container, consumerOf } from './container.js';
import { ItemIterator } from './iterator.js';
import { type Lease, LeaseTaker } from './leases.js';
import { type ContainerOptions, containerClass } from './options.js';

/** The algorithms of a {@link Queue}. */
export type QueueAlgorithm = 'ring' | 'michael-scott' | 'dual' | 'self-link' | 'reversing';

/** Options of a {@link Queue}. */
export interface QueueOptions<T> extends ContainerOptions<T, QueueAlgorithm>, ScopeOptions {
  /** Whether items can be leased, for at-least-once delivery. Only a ring's can. */
  leases?: boolean | undefined;
}

/** Names a {@link Queue} to another thread. */
export type QueueHandle<T = unknown> = Handle<'Queue', T>;

const objects = containerClass(
  'Queue',
  {
    ring: Structure.Ring,
    'michael-scott': Structure.MichaelScott,
    dual: Structure.DualQueue,
    'self-link': Structure.SelfLink,
    reversing: Structure.Reversing,
  } satisfies Record<QueueAlgorithm, Structure>,
  ['leases'],
);

/**
 * A lock-free first-in, first-out queue that any thread can use.
 *
 * @example
 * const jobs = new Queue<{ id: number }>({ capacity: 1024 });
 * await jobs.push({ id: 1 });
 * const elsewhere = Queue.from(jobs.handle); // On another thread, given the handle.
 * console.log((await elsewhere.pop()).id); // prints 1
 */
export class Queue<T = unknown> extends Container<'Queue', T, QueueAlgorithm> {
  readonly #leaseTaker = attachmentOf(this).member.settings.leases
    ? new LeaseTaker(consumerOf(this))
    : undefined;

  constructor(options?: QueueOptions<T>) {
    super(objects.create(options));
  }

  /** Attaches this thread to the queue that `handle` names. */
  static from<T = unknown>(handle: QueueHandle<T>, options?: AttachOptions<T>): Queue<T> {
    return new Queue<T>(objects.from(handle, options) as never);
  }

  /** Attaches to the queue of that name in its scope, creating it if need be, atomically. */
  static open<T = unknown>(name: string, options?: QueueOptions<T> & OpenOptions): Queue<T> {
    return new Queue<T>(objects.open(name, options) as never);
  }

  /** Leases an item, or returns undefined if there is none. Never waits. */
  tryLease(): Lease<T> | undefined {
    return this.#leasing().tryPop();
  }

  /** Leases an item once there is one. `ERR_CLOSED` comes only when no lease is open either. */
  lease(options?: WaitOptions): Promise<Lease<T>> {
    try {
      return consumerOf(this).waitFor(this.#leasing().takeOne, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Blocks the thread until there is an item, and leases it. */
  leaseSync(options?: BlockOptions): Lease<T> {
    return consumerOf(this).block(this.#leasing().takeOne, readBlockOptions(options));
  }

  /** Leases items until the queue is closed and all have been acknowledged. */
  leases(): AsyncIterableIterator<Lease<T>> {
    return new ItemIterator(consumerOf(this), this.#leasing());
  }

  #leasing(): LeaseTaker<T> {
    if (this.#leaseTaker !== undefined) return this.#leaseTaker;
    throw new TypeError('This queue has no leases; create it with { leases: true }');
  }
}
