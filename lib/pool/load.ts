// Counts a pool's unsettled tasks, and derives from them how many workers it needs and how many tasks
// have to wait.
//
// A worker has `concurrency` places. An exclusive task needs all of them, and any other task one:
//
//   tasks <= places <= tasks * concurrency
import type { EventEmitter } from 'node:events';
import { assert, CHECKS } from '../assert.js';
import { soon } from '../waiting/loop.js';
import type { Settings } from './options.js';
import type { Task } from './task.js';

export class Load {
  /** How many tasks have been accepted and have not settled. */
  tasks = 0;
  /** How many places in workers the unsettled tasks need. */
  places = 0;
  needsDrain = false;
  private readonly concurrency: number;
  /** The places in `maxThreads` workers. */
  private readonly capacity: number;

  constructor(
    private readonly settings: Settings,
    private readonly events: EventEmitter,
  ) {
    this.concurrency = settings.concurrency;
    this.capacity = settings.maxThreads * settings.concurrency;
  }

  get workersNeeded(): number {
    return Math.ceil(this.places / this.concurrency);
  }

  /** How many tasks would be left without a place by so many workers. */
  waiting(workers: number): number {
    return this.excess(this.tasks, this.places, workers);
  }

  /** Whether one more task would leave more than `maxQueue` waiting, even with every worker started. */
  wouldOverflow(task: Task): boolean {
    const { maxQueue, maxThreads } = this.settings;
    if (maxQueue === Infinity) return false;
    return this.excess(this.tasks + 1, this.places + this.placesFor(task), maxThreads) > maxQueue;
  }

  add(task: Task): void {
    this.places += this.placesFor(task);
    this.tasks++;
  }

  /** Counts a retry of the task, which makes it exclusive. */
  countRetry(task: Task): void {
    this.places -= this.placesFor(task);
    task.retriesUsed++;
    this.places += this.placesFor(task);
  }

  remove(task: Task): void {
    this.places -= this.placesFor(task);
    if (this.needsDrain && this.places < this.capacity) this.setNeedsDrain(false);
    this.tasks--;
    if (CHECKS) this.checkBounds();
  }

  /** Not a part of {@link add}, so that a task whose input cannot be copied causes no event. */
  raiseNeedsDrainIfFull(): void {
    if (!this.needsDrain && this.places >= this.capacity) this.setNeedsDrain(true);
  }

  /** Asserts that the counts are exactly those of the given tasks. */
  checkAgainst(unsettled: readonly Task[]): void {
    const places = unsettled.reduce((sum, task) => sum + this.placesFor(task), 0);
    assert(this.tasks === unsettled.length, 'each unsettled task has a slot or is in the backlog');
    assert(this.places === places, 'the load is the sum of the places that its tasks need');
  }

  private checkBounds(): void {
    const { tasks, places, concurrency } = this;
    assert(
      tasks >= 0 && tasks <= places && places <= tasks * concurrency,
      'a task needs at least one place, and at most one worker',
    );
  }

  private placesFor(task: Task): number {
    return task.exclusive ? this.concurrency : 1;
  }

  // An estimate when tasks differ in size: it takes the ones that wait to be of the average size.
  private excess(tasks: number, places: number, workers: number): number {
    const over = places - workers * this.concurrency;
    return over > 0 ? Math.ceil((over * tasks) / places) : 0;
  }

  private setNeedsDrain(needed: boolean): void {
    this.needsDrain = needed;
    const event = needed ? 'needsDrain' : 'drain';
    if (this.events.listenerCount(event) > 0) this.emitSoon(event, needed);
  }

  // Deferred, since a listener may throw, or call the pool in the middle of its work.
  private emitSoon(event: string, needed: boolean): void {
    soon(() => this.needsDrain === needed && this.events.emit(event));
  }
}
