// The cargo that a worker has been sent, and its tasks that wait for theirs.
import type { PortPayload } from '../port-payload.js';

export class PendingPayloads {
  private readonly stored = new Map<number, PortPayload>();
  private readonly awaited = new Map<number, (payload: PortPayload | undefined) => void>();

  take(id: number): PortPayload | undefined {
    const payload = this.stored.get(id);
    this.stored.delete(id);
    return payload;
  }

  /** Undefined if the pool takes the task back instead. */
  expect(id: number): Promise<PortPayload | undefined> {
    return new Promise((resolve) => this.awaited.set(id, resolve));
  }

  /** Without cargo, it forgets the task. */
  receive(id: number, payload: PortPayload | undefined): void {
    const resolve = this.awaited.get(id);
    this.awaited.delete(id);
    if (resolve !== undefined) resolve(payload);
    else if (payload !== undefined) this.stored.set(id, payload);
    else this.stored.delete(id);
  }
}
