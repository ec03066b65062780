// A worker pool on two queues: jobs go out on one, and replies come back on the other by id.
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { Queue } from 'dwcas';
import work from './work.mjs';

const IDLE = -1;

export class Pool {
  #jobs;
  #replies = new Queue();
  #pending = new Map();
  #nextId = 0;
  #running;

  constructor({ workers, backlog }) {
    this.#jobs = new Queue({ capacity: backlog });
    const seats = Array.from({ length: workers }, () => this.#keepWorker());
    this.#running = Promise.all([
      Promise.all(seats).then(() => this.#replies.close()),
      this.#settleReplies(),
    ]);
  }

  /** A promise of the result, or undefined if the backlog is full. */
  tryRun(input) {
    const id = this.#nextId++;
    if (!this.#jobs.tryPush({ id, input })) return undefined;
    return new Promise((resolve, reject) => this.#pending.set(id, { resolve, reject }));
  }

  /** Finishes the jobs that were accepted, and ends the workers. */
  async close() {
    this.#jobs.close();
    await this.#running;
  }

  // A crash loses only the job in hand, so the worker notes which that is, and it gets an error.
  async #keepWorker() {
    for (;;) {
      const current = new Float64Array(new SharedArrayBuffer(8)).fill(IDLE);
      const data = { jobs: this.#jobs.handle, replies: this.#replies.handle, current };
      const worker = new Worker(new URL(import.meta.url), { workerData: data });
      worker.on('error', console.error);
      if ((await new Promise((resolve) => worker.on('exit', resolve))) === 0) return;
      await this.#replies.push({ id: current[0], crashed: true });
    }
  }

  async #settleReplies() {
    for await (const { id, result, crashed } of this.#replies) {
      const call = this.#pending.get(id);
      this.#pending.delete(id);
      if (crashed) call?.reject(new Error('The worker crashed'));
      else call.resolve(result);
    }
  }
}

if (!isMainThread) {
  const replies = Queue.from(workerData.replies);
  for (const { id, input } of Queue.from(workerData.jobs)) {
    workerData.current[0] = id;
    replies.pushSync({ id, result: work(input) });
  }
}
