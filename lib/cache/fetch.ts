// One load for each miss, among all threads and processes.
//
// A caller that misses tries to claim the key. The one that gets the claim runs its load and stores
// the result. The others watch the cache, and whenever a claim ends they look for the value, or try
// to claim the key themselves.
import { Status } from '../bridge/generated/constants.js';
import { native, result } from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import type { Attachment } from '../objects/attachment.js';
import { type Key, loadClaimKey } from '../tables/keys.js';
import { now } from '../waiting/loop.js';
import { MISS, type WaitLimits } from '../waiting/options.js';
import { PendingCall } from '../waiting/pending.js';
import { watch } from '../waiting/watch.js';

/** One call's ways to read, load and store its key's value. */
export interface Fetch<V> {
  peek(): V | undefined;
  load(): V | undefined | PromiseLike<V | undefined>;
  store(value: V): void;
}

/** False while another claim on the key stands. */
function claim({ member }: Attachment, key: Key): boolean {
  const status = native.claim(member.slot, loadClaimKey(key));
  if (status === Status.OutOfMemory) throw failure(status);
  return status !== Status.Claimed;
}

/** The value that another caller has stored, or undefined once this one has the claim. */
function awaitTurn<V>(
  attachment: Attachment,
  key: Key,
  fetch: Fetch<V>,
  limits: WaitLimits,
): Promise<V | undefined> {
  let seen: number | undefined;
  const attempt = (): V | undefined | typeof MISS => {
    native.loadsEnded(attachment.liveSlot);
    const ended = result.loadsEnded.count;
    if (ended === seen) return MISS;
    seen = ended;
    const value = fetch.peek();
    return value !== undefined || claim(attachment, key) ? value : MISS;
  };
  return watch([attachment], attempt, limits);
}

/** A load that is running. It waits for no shared object, so it has nothing to try again. */
class RunningLoad extends PendingCall {
  constructor(
    private readonly attachment: Attachment,
    resolve: (value: never) => void,
    reject: (reason: unknown) => void,
  ) {
    super(resolve, reject);
  }

  protected link(): void {
    this.attachment.add(this);
  }

  protected unlink(): void {
    this.attachment.remove(this);
  }
}

/** Gives up on a load, without stopping it, at the deadline or on an abort or a disposal. */
function loadWithin<V>(
  attachment: Attachment,
  load: Fetch<V>['load'],
  { timeout, signal }: WaitLimits,
  deadline: number,
): Promise<V | undefined> {
  return new Promise<V | undefined>((resolve, reject) => {
    const call = new RunningLoad(attachment, resolve, reject);
    call.start(signal);
    if (timeout < Infinity)
      call.expireAfter(Math.max(0, Math.ceil(deadline - now())), timeout, true);
    try {
      Promise.resolve(load()).then(
        (value) => call.resolve(value),
        (error) => call.reject(error),
      );
    } catch (error) {
      call.reject(error);
    }
  });
}

export async function fetchMissing<V>(
  attachment: Attachment,
  key: Key,
  fetch: Fetch<V>,
  limits: WaitLimits,
): Promise<V | undefined> {
  const deadline = now() + limits.timeout;
  if (!claim(attachment, key)) {
    const value = await awaitTurn(attachment, key, fetch, limits);
    if (value !== undefined) return value;
  }
  try {
    // The last holder may have stored it since this call looked.
    const stored = fetch.peek();
    if (stored !== undefined) return stored;
    const loaded = await loadWithin(attachment, fetch.load, limits, deadline);
    if (loaded !== undefined) fetch.store(loaded);
    return loaded;
  } finally {
    // The member's slot, so that the claim ends even if this attachment has been disposed.
    native.endClaim(attachment.member.slot, loadClaimKey(key));
  }
}
