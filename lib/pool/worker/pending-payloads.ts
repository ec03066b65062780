// Matches the payloads that reach a worker's port with its tasks. Either may come first.
import type { PortPayload } from '../port-payload.js';

export class PendingPayloads {
  private readonly stored = new Map<number, PortPayload>();
  private readonly awaited = new Map<number, (payload: PortPayload | undefined) => void>();

  /** The task's payload, if it was sent ahead. */
  take(id: number): PortPayload | undefined {
    const payload = this.stored.get(id);
    this.stored.delete(id);
    return payload;
  }

  /** Waits for the task's payload. Gives undefined if the pool cancels the task instead. */
  expect(id: number): Promise<PortPayload | undefined> {
    return new Promise((resolve) => this.awaited.set(id, resolve));
  }

  /** Delivers or stores a payload. Undefined discards the stored one, or ends the wait for it. */
  receive(id: number, payload: PortPayload | undefined): void {
    const resolve = this.awaited.get(id);
    this.awaited.delete(id);
    if (resolve !== undefined) resolve(payload);
    else if (payload !== undefined) this.stored.set(id, payload);
    else this.stored.delete(id);
  }
}
