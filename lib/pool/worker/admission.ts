// Whether a worker may take another task. These are a worker's states as it sees them itself:
//
//                         the next task is exclusive, but others are in flight
//                  Open --------------------------------------------------------> Deferring
//                  |  ^ <--------------------------------------------------------
//      it takes an |  |   one of the others ends, or the pool says 'resume'
//   exclusive task |  |
//                  v  | the task is over
//               Exclusive ------------------------------------------------------> Terminating
//                         the task is over, but the pool has marked the worker
//
// Retirement is a flag beside the state, because it can begin in any state and is never undone. A
// retiring worker takes nothing more from the task queue, finishes what it has, and exits.
import { assert, CHECKS } from '../../assert.js';
import type { WorkerActivity } from '../worker-activity.js';

const enum AdmissionState {
  /** It takes tasks and broadcasts while it has a free place. */
  Open,
  /** It leaves the task queue to other workers, and takes only broadcasts. */
  Deferring,
  /** It has one task, and takes nothing else, since the pool may terminate it to stop that task. */
  Exclusive,
  /** The pool is about to terminate it. Any task that it took would die, so it takes none. */
  Terminating,
}

export class Admission {
  private state = AdmissionState.Open;
  /** The task that made the state Exclusive, and otherwise 0. */
  private exclusiveId = 0;
  /** Tasks and broadcasts that wait for a payload, a promise or their output. Each fills a place. */
  private inFlight = 0;
  private retiring = false;

  constructor(
    private readonly concurrency: number,
    private readonly activity: WorkerActivity,
  ) {}

  /** Whether the pool may terminate this worker, or be about to, in order to stop a task. */
  get isReserved(): boolean {
    return this.state === AdmissionState.Exclusive || this.state === AdmissionState.Terminating;
  }

  /** Whether it can start a broadcast, or, if it also {@link takesFromQueue}, a task. */
  get hasRoom(): boolean {
    return !this.isReserved && this.inFlight < this.concurrency;
  }

  get takesFromQueue(): boolean {
    return this.state === AdmissionState.Open && !this.retiring;
  }

  get isIdle(): boolean {
    return this.inFlight === 0 && !this.isReserved;
  }

  get isRetiring(): boolean {
    return this.retiring;
  }

  retire(): void {
    this.retiring = true;
  }

  /** Enters Exclusive for that task, or Deferring, and returns false, if others are in flight. */
  tryEnterExclusive(id: number): boolean {
    if (CHECKS) assert(this.state === AdmissionState.Open, 'only an open worker takes a task');
    if (this.inFlight > 0) {
      this.state = AdmissionState.Deferring;
      return false;
    }
    this.state = AdmissionState.Exclusive;
    this.exclusiveId = id;
    this.activity.enterExclusive(id);
    return true;
  }

  /** Call it when a task has replied or been dropped. It matters only for an exclusive one. */
  onTaskOver(id: number): void {
    if (this.exclusiveId !== id) return;
    if (CHECKS) assert(this.inFlight === 0, 'an exclusive task shares its worker with no other');
    this.exclusiveId = 0;
    const left = this.activity.leaveExclusive(id);
    this.state = left ? AdmissionState.Open : AdmissionState.Terminating;
  }

  resume(): void {
    if (this.state === AdmissionState.Deferring) this.state = AdmissionState.Open;
  }

  /** A task keeps its place while the worker's loop goes on. */
  occupyPlace(): void {
    this.inFlight++;
    if (CHECKS) assert(this.inFlight <= this.concurrency, 'a worker keeps to its concurrency');
  }

  freePlace(): void {
    if (CHECKS) assert(this.inFlight > 0, 'a worker frees only a place that is occupied');
    this.inFlight--;
    this.resume();
  }
}
