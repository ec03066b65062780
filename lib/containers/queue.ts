import { Structure } from '../bridge/protocol.js';
import type { Handle } from '../objects/attachment.js';
import type { AttachOptions } from '../values/codec.js';
import { Container } from './container.js';
import { type ContainerOptions, containerKind } from './options.js';

/** The algorithms of a {@link Queue}. */
export type QueueAlgorithm = 'ring' | 'michael-scott' | 'dual' | 'self-link' | 'reversing';

/** Options of a {@link Queue}. */
export type QueueOptions<T> = ContainerOptions<T, QueueAlgorithm>;

/** Names a {@link Queue} to another thread. */
export type QueueHandle<T = unknown> = Handle<'Queue', T>;

const kind = containerKind('Queue', {
  ring: Structure.Ring,
  'michael-scott': Structure.MichaelScott,
  dual: Structure.DualQueue,
  'self-link': Structure.SelfLink,
  reversing: Structure.Reversing,
} satisfies Record<QueueAlgorithm, Structure>);

/** A lock-free first-in, first-out queue that any thread of the process can use. */
export class Queue<T = unknown> extends Container<'Queue', T, QueueAlgorithm> {
  constructor(options?: QueueOptions<T>) {
    super(kind.create(options));
  }

  /** Attaches this thread to the queue that `handle` names. */
  static from<T = unknown>(handle: QueueHandle<T>, options?: AttachOptions<T>): Queue<T> {
    return new Queue<T>(kind.from(handle, options) as never);
  }

  /** Attaches to the process's queue of that name, creating it if need be, atomically. */
  static open<T = unknown>(name: string, options?: QueueOptions<T>): Queue<T> {
    return new Queue<T>(kind.open(name, options) as never);
  }
}
