import type { Handle } from '../attachment.js';
import { Structure } from '../protocol.js';
import { Setup } from '../setup.js';
import type { AttachOptions } from '../values/codec.js';
import { Container } from './container.js';
import { type ContainerOptions, containerDesign } from './options.js';

/** The algorithms of a {@link Queue}. */
export type QueueAlgorithm = 'ring' | 'michael-scott' | 'dual' | 'self-link' | 'reversing';

/** Options of a {@link Queue}. */
export type QueueOptions<T> = ContainerOptions<T, QueueAlgorithm>;

/** Names a {@link Queue} to another thread. */
export type QueueHandle<T = unknown> = Handle<'Queue', T>;

const design = containerDesign('Queue', {
  ring: Structure.Ring,
  'michael-scott': Structure.MichaelScott,
  dual: Structure.DualQueue,
  'self-link': Structure.SelfLink,
  reversing: Structure.Reversing,
} satisfies Record<QueueAlgorithm, Structure>);

/** A lock-free first-in, first-out queue that any thread of the process can use. */
export class Queue<T = unknown> extends Container<'Queue', T, QueueAlgorithm> {
  constructor(options?: QueueOptions<T>) {
    super(Setup.create(design, options));
  }

  /** Attaches this thread to the queue that `handle` names. */
  static from<T = unknown>(handle: QueueHandle<T>, options?: AttachOptions<T>): Queue<T> {
    return new Queue<T>(Setup.from(design, handle, options) as never);
  }

  /** Attaches to the process's queue of that name, creating it if need be, atomically. */
  static open<T = unknown>(name: string, options?: QueueOptions<T>): Queue<T> {
    return new Queue<T>(Setup.open(design, name, options) as never);
  }
}
