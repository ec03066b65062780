// `for await` over a container. It takes an item only when asked, so leaving a loop loses none.
import { FOR_EVER, MISS } from '../waiting/options.js';
import { turnIsOverdue } from '../waiting/turn.js';
import { type Consumer, END } from './consumer.js';

export class ItemIterator<T> implements AsyncIterableIterator<T> {
  readonly #consumer: Consumer<T>;
  #done = false;

  constructor(consumer: Consumer<T>) {
    this.#consumer = consumer;
  }

  readonly #attempt = (mode: number): IteratorResult<T> | typeof MISS => {
    const item = this.#done ? END : this.#consumer.takeOrEnd(mode);
    if (item === MISS) return MISS;
    return item === END ? { value: undefined, done: true } : { value: item, done: false };
  };

  next(): Promise<IteratorResult<T>> {
    try {
      const overdue = turnIsOverdue();
      const value = overdue || this.#done ? undefined : this.#consumer.tryPopInTurn();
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
    this.#consumer.retryWaiting();
    return Promise.resolve({ value: undefined, done: true });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
