// Pending calls that wait on any number of objects at once, and have a place in the order on none.
import type { Attachment } from '../objects/attachment.js';
import { type Servable, serveAfterTurn } from './loop.js';
import { type Attempt, MISS, type WaitLimits } from './options.js';
import { CallState, PendingCall } from './pending.js';

/** A call that is served whenever one of its sources may have something to take. */
export abstract class Watcher extends PendingCall implements Servable {
  due = false;

  constructor(
    protected readonly sources: readonly Attachment[],
    resolve: (value: never) => void,
    reject: (reason: unknown) => void,
  ) {
    super(resolve, reject);
  }

  abstract serve(): void;

  protected override retry(): void {
    this.serve();
  }

  protected link(): void {
    for (const source of this.sources) {
      source.add(this);
      source.member.takers.watchers.add(this);
    }
  }

  protected unlink(): void {
    for (const source of this.sources) {
      source.remove(this);
      source.member.takers.watchers.delete(this);
    }
  }
}

class Watch extends Watcher {
  constructor(
    sources: readonly Attachment[],
    private readonly attempt: Attempt<unknown>,
    resolve: (value: never) => void,
    reject: (reason: unknown) => void,
  ) {
    super(sources, resolve, reject);
  }

  serve(): void {
    if (this.state !== CallState.Waiting) return;
    try {
      do {
        const result = this.trying(this.#attemptAfterQueuedCalls, false);
        if (result !== MISS) this.resolve(result);
      } while (this.pending && !this.#arm());
    } catch (error) {
      this.reject(error);
    }
  }

  readonly #attemptAfterQueuedCalls = (): unknown => {
    for (const { member } of this.sources) if (member.takers.length > 0) member.takers.serve();
    if (this.signal?.aborted) throw this.signal.reason;
    return this.attempt(false);
  };

  /** False if it must try again first. */
  #arm(): boolean {
    let armed = true;
    for (const { member } of this.sources) armed = member.takers.arm() && armed;
    return armed;
  }
}

/** Tries `attempt` whenever a source may have changed. If `late`, first the event loop has a turn. */
export function watch<T>(
  sources: readonly Attachment[],
  attempt: Attempt<T>,
  limits: WaitLimits,
  late = false,
): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    const call = new Watch(sources, attempt, resolve, reject);
    if (!call.startWithin(limits)) return;
    if (late) serveAfterTurn(call);
    else call.serve();
  });
}
