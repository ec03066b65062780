// `for await` over a container. It takes an item only when asked, so leaving a loop loses none.
import { FOR_EVER, MISS } from '../waiting/options.js';
import { turnIsOverdue } from '../waiting/turn.js';
import { type Consumer, END, orEnd } from './consumer.js';

/** Items or leases. */
export interface Source<R> {
  tryPop(waiting: boolean): R | undefined;
}

export class ItemIterator<T> implements AsyncIterableIterator<T> {
  readonly #consumer: Consumer<unknown>;
  readonly #source: Source<T>;
  #done = false;

  constructor(consumer: Consumer<unknown>, source: Source<T>) {
    this.#consumer = consumer;
    this.#source = source;
  }

  readonly #attempt = (waiting: boolean): IteratorResult<T> | typeof MISS => {
    const item = this.#done ? END : orEnd(this.#source.tryPop(waiting));
    if (item === MISS) return MISS;
    return item === END ? { value: undefined, done: true } : { value: item, done: false };
  };

  next(): Promise<IteratorResult<T>> {
    try {
      const overdue = turnIsOverdue();
      const mayTry =
        !overdue && !this.#done && this.#consumer.attachment.member.takers.length === 0;
      const value = mayTry ? this.#source.tryPop(false) : undefined;
      // Made right here, the compiler knows that the result has no `then` to look up.
      if (value !== undefined) return Promise.resolve({ value, done: false });
      return this.#consumer.wait(this.#attempt, FOR_EVER, overdue);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** A `next()` that is still pending then ends without taking an item. */
  return(): Promise<IteratorResult<T>> {
    this.#done = true;
    this.#consumer.attachment.member.takers.serve();
    return Promise.resolve({ value: undefined, done: true });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
