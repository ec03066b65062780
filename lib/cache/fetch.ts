// One load for each miss, among all threads and processes.
import { addon, words } from '../bridge/addon.js';
import { Status, Word } from '../bridge/protocol.js';
import { failure, timedOut } from '../bridge/status.js';
import type { Attachment } from '../objects/attachment.js';
import { type Key, loadClaimKey } from '../tables/keys.js';
import { afterAbort, afterTimeout } from '../waiting/alarms.js';
import { now } from '../waiting/loop.js';
import { MISS, type Patience } from '../waiting/options.js';
import { watch } from '../waiting/watch.js';

/** One call's ways to read, load and store its key's value. */
export interface Fetch<V> {
  peek(): V | undefined;
  load(): V | undefined | PromiseLike<V | undefined>;
  store(value: V): void;
}

// Through the member's slot, so that a claim can end after its own attachment has been disposed.
function onClaim({ member }: Attachment, native: typeof addon.claim, key: Key): Status {
  const longKey = loadClaimKey(key);
  words[Word.Slot] = member.slot;
  native(undefined, longKey);
  return words[Word.Status];
}

/** Gives up on a load without stopping it. */
function within<V>(load: Fetch<V>['load'], { timeout, signal }: Patience): Promise<V | undefined> {
  const cancels: (() => void)[] = [];
  return new Promise<V | undefined>((resolve, reject) => {
    if (signal?.aborted) throw signal.reason;
    if (signal !== undefined) cancels.push(afterAbort(signal, () => reject(signal.reason)));
    if (timeout < Infinity)
      cancels.push(afterTimeout(timeout, () => reject(timedOut(timeout)), true));
    Promise.resolve(load()).then(resolve, reject);
  }).finally(() => {
    for (const cancel of cancels) cancel();
  });
}

export async function fetchMissing<V>(
  attachment: Attachment,
  key: Key,
  fetch: Fetch<V>,
  { timeout, signal }: Patience,
): Promise<V | undefined> {
  const deadline = now() + timeout;
  for (
    let patience = { timeout, signal };
    ;
    patience = { timeout: Math.max(0, Math.ceil(deadline - now())), signal }
  ) {
    const ended = attachment.count(addon.loadsEnded);
    const status = onClaim(attachment, addon.claim, key);
    if (status !== Status.Declined) {
      if (status === Status.OutOfMemory) throw failure(status);
      try {
        // The last holder may have stored it since this call looked.
        const stored = fetch.peek();
        if (stored !== undefined) return stored;
        const loaded = await within(fetch.load, patience);
        if (loaded !== undefined) fetch.store(loaded);
        return loaded;
      } finally {
        onClaim(attachment, addon.endClaim, key);
      }
    }
    const anyEnded = (): true | typeof MISS => attachment.count(addon.loadsEnded) !== ended || MISS;
    await watch([attachment], anyEnded, patience);
    const value = fetch.peek();
    if (value !== undefined) return value;
  }
}
