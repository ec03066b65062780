// The calls that watch one object without a place in its order, such as a select or a stream.
import { type Servable, serveAfterTurn, serveEach, serveOnChange, stopServing } from './loop.js';

export class Watchers implements Servable {
  due = false;
  readonly #calls = new Set<Servable>();

  constructor(private readonly wakeKey: number) {}

  add(call: Servable): void {
    if (this.#calls.size === 0) serveOnChange(this.wakeKey, this);
    this.#calls.add(call);
  }

  delete(call: Servable): void {
    if (this.#calls.delete(call) && this.#calls.size === 0) stopServing(this.wakeKey, this);
  }

  serveAfterTurn(): void {
    if (this.#calls.size > 0) serveAfterTurn(this);
  }

  /** Serves them, oldest first. */
  serve(): void {
    serveEach([...this.#calls]);
  }
}
