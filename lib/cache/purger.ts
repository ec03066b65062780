// Removes a cache's expired entries in the background, for the times when nobody writes to it.
import { native, result } from '../bridge/index.js';
import type { Attachment } from '../objects/attachment.js';
import { now } from '../waiting/loop.js';

// Each purge scans every deadline, so they are this far apart unless expired entries remain.
const MILLISECONDS_BETWEEN_PURGES = 1000;
const MOST_REMOVED_AT_ONCE = 8192;

/** Its timer keeps neither the event loop nor the cache alive. */
export class Purger {
  readonly #attachment: WeakRef<Attachment>;
  #running = false;

  constructor(attachment: Attachment) {
    this.#attachment = new WeakRef(attachment);
  }

  start(delay = MILLISECONDS_BETWEEN_PURGES): void {
    if (this.#running) return;
    this.#running = true;
    const due = now() + delay / 2;
    setTimeout(() => {
      this.#running = false;
      // A fake timer that is run early would otherwise be set again for ever.
      if (now() >= due) this.#purge();
    }, delay).unref?.();
  }

  #purge(): void {
    const attachment = this.#attachment.deref();
    if (attachment === undefined || attachment.slot === 0) return;
    native.purge(attachment.slot, MOST_REMOVED_AT_ONCE);
    const next = result.purge.milliseconds;
    if (next !== Infinity) this.start(next === 0 ? 2 : undefined);
  }
}
