import type { Handle } from '../attachment.js';
import { Structure } from '../protocol.js';
import { Setup } from '../setup.js';
import type { AttachOptions } from '../values/codec.js';
import { Container } from './container.js';
import { type ContainerOptions, containerDesign } from './options.js';

/** The algorithms of a {@link Stack}. */
export type StackAlgorithm = 'treiber' | 'elimination' | 'dual' | 'llsc' | 'tagged';

/** Options of a {@link Stack}. */
export type StackOptions<T> = ContainerOptions<T, StackAlgorithm>;

/** Names a {@link Stack} to another thread. */
export type StackHandle<T = unknown> = Handle<'Stack', T>;

const design = containerDesign('Stack', {
  treiber: Structure.Treiber,
  elimination: Structure.Elimination,
  dual: Structure.DualStack,
  llsc: Structure.Llsc,
  tagged: Structure.Tagged,
} satisfies Record<StackAlgorithm, Structure>);

/** A lock-free last-in, first-out stack that any thread of the process can use. */
export class Stack<T = unknown> extends Container<'Stack', T, StackAlgorithm> {
  constructor(options?: StackOptions<T>) {
    super(Setup.create(design, options));
  }

  /** Attaches this thread to the stack that `handle` names. */
  static from<T = unknown>(handle: StackHandle<T>, options?: AttachOptions<T>): Stack<T> {
    return new Stack<T>(Setup.from(design, handle, options) as never);
  }

  /** Attaches to the process's stack of that name, creating it if need be, atomically. */
  static open<T = unknown>(name: string, options?: StackOptions<T>): Stack<T> {
    return new Stack<T>(Setup.open(design, name, options) as never);
  }

  /** Takes every item in one atomic step, newest first. */
  popAll(): T[] {
    return this.takeAll();
  }
}
