// One load for each miss, among all threads and processes.
import { addon, words } from '../bridge/addon.js';
import { Status, Word } from '../bridge/protocol.js';
import { failure, timedOut } from '../bridge/status.js';
import type { Attachment } from '../objects/attachment.js';
import { type Key, loadClaimKey } from '../tables/keys.js';
import { afterAbort, afterTimeout } from '../waiting/alarms.js';
import {
  countPending,
  now,
  type Owner,
  updateLoop,
  type Waiter,
  waiters,
} from '../waiting/loop.js';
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

/** False while another claim on the key stands. */
function claim(attachment: Attachment, key: Key): boolean {
  const status = onClaim(attachment, addon.claim, key);
  if (status === Status.OutOfMemory) throw failure(status);
  return status !== Status.Declined;
}

/** The value that another caller has stored, or undefined once this one has the claim. */
function awaitTurn<V>(
  attachment: Attachment,
  key: Key,
  fetch: Fetch<V>,
  patience: Patience,
): Promise<V | undefined> {
  let seen: number | undefined;
  const attempt = (): V | undefined | typeof MISS => {
    const ended = attachment.count(addon.loadsEnded);
    if (ended === seen) return MISS;
    seen = ended;
    const value = fetch.peek();
    return value !== undefined || claim(attachment, key) ? value : MISS;
  };
  return watch([attachment], attempt, patience);
}

/** Gives up on a load, without stopping it, at the deadline or on an abort or a disposal. */
function within<V>(
  attachment: Attachment,
  load: Fetch<V>['load'],
  { timeout, signal }: Patience,
  deadline: number,
): Promise<V | undefined> {
  const cancels: (() => void)[] = [];
  return new Promise<V | undefined>((resolve, reject) => {
    if (signal?.aborted) throw signal.reason;
    if (signal !== undefined) cancels.push(afterAbort(signal, () => reject(signal.reason)));
    if (timeout < Infinity) {
      const left = Math.max(0, Math.ceil(deadline - now()));
      cancels.push(afterTimeout(left, () => reject(timedOut(timeout)), true));
    }
    cancels.push(afterDisposal(attachment, () => reject(failure(Status.Invalid))));
    Promise.resolve(load()).then(resolve, reject);
  }).finally(() => {
    for (const cancel of cancels) cancel();
  });
}

/** Counts as a pending promise of the attachment until it is cancelled. */
function afterDisposal(attachment: Attachment, ring: () => void): () => void {
  const waiter: Waiter = {
    serve(): void {},
    suspend(): void {},
    abandon(owner: Owner): void {
      if (owner === attachment) ring();
    },
  };
  waiters.add(waiter);
  countPending(attachment, 1);
  updateLoop();
  return () => {
    waiters.delete(waiter);
    countPending(attachment, -1);
    updateLoop();
  };
}

export async function fetchMissing<V>(
  attachment: Attachment,
  key: Key,
  fetch: Fetch<V>,
  patience: Patience,
): Promise<V | undefined> {
  const deadline = now() + patience.timeout;
  if (!claim(attachment, key)) {
    const value = await awaitTurn(attachment, key, fetch, patience);
    if (value !== undefined) return value;
  }
  try {
    // The last holder may have stored it since this call looked.
    const stored = fetch.peek();
    if (stored !== undefined) return stored;
    const loaded = await within(attachment, fetch.load, patience, deadline);
    if (loaded !== undefined) fetch.store(loaded);
    return loaded;
  } finally {
    onClaim(attachment, addon.endClaim, key);
  }
}
