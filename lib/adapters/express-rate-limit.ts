import type { SharedCache } from '../cache/cache.js';
import { nearestTtl, openStore, type StoreOptions } from './store.js';

export type { StoreOptions };

/** A client's count in its current window. */
export interface Hits {
  /** The client's requests, in all processes together. */
  totalHits: number;
  /** When the window ends. */
  resetTime: Date;
}

/**
 * A store for express-rate-limit. Stores with the same name share their counts, across processes.
 *
 * @example
 * import { RateLimitStore } from 'dwcas/express-rate-limit';
 * import { rateLimit } from 'express-rate-limit';
 *
 * const limiter = rateLimit({ limit: 100, store: new RateLimitStore('shop/api') });
 * console.log(await limiter.getKey('a new client')); // prints undefined
 */
export class RateLimitStore {
  /** False, since other stores see these counts. */
  readonly localKeys: boolean = false;
  /** The store's name and a colon. express-rate-limit uses it to detect a request counted twice. */
  readonly prefix: string;
  readonly #counts: SharedCache<string, number>;
  readonly #window = { ttl: 60_000 };

  constructor(name: string, options?: StoreOptions) {
    this.#counts = openStore('express-rate-limit', name, options);
    this.prefix = `${name}:`;
  }

  /** Takes the length of a window from the limiter. */
  init({ windowMs }: { windowMs: number }): void {
    this.#window.ttl = nearestTtl(windowMs);
  }

  /** The client's count, if it has a window. */
  async get(key: string): Promise<Hits | undefined> {
    const count = this.#counts.peek(`${key}`);
    return count === undefined ? undefined : this.#hits(key, Math.max(count, 0));
  }

  /** Counts a request. The first one starts the client's window. */
  async increment(key: string): Promise<Hits> {
    return this.#hits(key, Math.max(this.#add(key, 1), 1));
  }

  /** Takes a request back, if the window has any. */
  async decrement(key: string): Promise<void> {
    // If the window ends between the peek and the subtraction, the count goes below zero, so undo it.
    if ((this.#counts.peek(`${key}`) ?? 0) > 0 && this.#add(key, -1) < 0) this.#add(key, 1);
  }

  /** Forgets a client. */
  async resetKey(key: string): Promise<void> {
    this.#counts.delete(`${key}`);
  }

  /** Forgets every client. */
  async resetAll(): Promise<void> {
    this.#counts.clear();
  }

  /** Detaches this store. The counts remain while any other store of this name is open. */
  async shutdown(): Promise<void> {
    this.#counts.dispose();
  }

  /** How many counts were forgotten early, for lack of room. */
  get evictions(): number {
    return this.#counts.stats.evictions;
  }

  // Keys are made strings, since a `keyGenerator` may give anything, such as a missing header.
  #add(key: string, by: number): number {
    return this.#counts.increment(`${key}`, by, this.#window);
  }

  #hits(key: string, totalHits: number): Hits {
    const left = Math.ceil(this.#counts.getRemainingTTL(`${key}`));
    return { totalHits, resetTime: new Date(Date.now() + left) };
  }
}
