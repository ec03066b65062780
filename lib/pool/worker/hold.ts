// The cargo that a worker has been sent, and its tasks that wait for theirs.
import type { Cargo } from '../cargo.js';

export class Hold {
  private readonly stored = new Map<number, Cargo>();
  private readonly awaited = new Map<number, (cargo: Cargo | undefined) => void>();

  take(id: number): Cargo | undefined {
    const cargo = this.stored.get(id);
    this.stored.delete(id);
    return cargo;
  }

  /** Undefined if the pool takes the task back instead. */
  expect(id: number): Promise<Cargo | undefined> {
    return new Promise((resolve) => this.awaited.set(id, resolve));
  }

  /** Without cargo, it forgets the task. */
  receive(id: number, cargo: Cargo | undefined): void {
    const resolve = this.awaited.get(id);
    this.awaited.delete(id);
    if (resolve !== undefined) resolve(cargo);
    else if (cargo !== undefined) this.stored.set(id, cargo);
    else this.stored.delete(id);
  }
}
