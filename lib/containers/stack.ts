import { Structure } from '../bridge/generated/constants.js';
import type { Handle } from '../objects/attachment.js';
import type { OpenOptions } from '../objects/object-class.js';
import type { AttachOptions } from '../values/codec.js';
import { Container } from './container.js';
import { type ContainerOptions, containerClass } from './options.js';

/** The algorithms of a {@link Stack}. */
export type StackAlgorithm = 'treiber' | 'elimination' | 'dual' | 'llsc' | 'tagged';

/** Options of a {@link Stack}. */
export type StackOptions<T> = ContainerOptions<T, StackAlgorithm>;

/** Names a {@link Stack} to another thread. */
export type StackHandle<T = unknown> = Handle<'Stack', T>;

const objects = containerClass('Stack', {
  treiber: Structure.Treiber,
  elimination: Structure.Elimination,
  dual: Structure.DualStack,
  llsc: Structure.Llsc,
  tagged: Structure.Tagged,
} satisfies Record<StackAlgorithm, Structure>);

/**
 * A lock-free last-in, first-out stack that any thread of the process can use.
 *
 * @example
 * const stack = new Stack<string>();
 * stack.tryPushMany(['a', 'b']);
 * console.log(...stack.popAll()); // prints b a
 */
export class Stack<T = unknown> extends Container<'Stack', T, StackAlgorithm> {
  constructor(options?: StackOptions<T>) {
    super(objects.create(options));
  }

  /** Attaches this thread to the stack that `handle` names. */
  static from<T = unknown>(handle: StackHandle<T>, options?: AttachOptions<T>): Stack<T> {
    return new Stack<T>(objects.from(handle, options) as never);
  }

  /** Attaches to the process's stack of that name, creating it if need be, atomically. */
  static open<T = unknown>(name: string, options?: StackOptions<T> & OpenOptions): Stack<T> {
    return new Stack<T>(objects.open(name, options) as never);
  }

  /** Takes every item in one atomic step, newest first. */
  popAll(): T[] {
    return this.takeAll();
  }
}
