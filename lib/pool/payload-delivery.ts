// Gets a task's cargo to the worker that takes its ticket. That worker asks for it, as a rule, since
// the pool cannot know beforehand which it will be.

import type { PoolWorker } from './pool-worker.js';
import type { Task } from './task.js';
import type { WorkerSet } from './worker-set.js';

// Cargo up to this size may be sent to workers that turn out not to need it.
const LARGEST_SENT_AHEAD = 4096;

/** For a task that can start at once: it must not need this thread's event loop for that. */
export function sendPayloadAhead(task: Task, workers: WorkerSet): void {
  const { id, payload } = task;
  if (id === 0 || payload?.bytes === undefined || payload.bytes.length > LARGEST_SENT_AHEAD) return;
  task.offered = true;
  workers.postToAll({ type: 'payload', id, payload });
}

export function discardPayloadCopies(task: Task, workers: WorkerSet): void {
  if (task.offered) workers.postToAll({ type: 'discard', id: task.id });
  task.offered = false;
}

/** If it throws, the worker has stopped waiting for the cargo. */
export function sendPayload(task: Task, worker: PoolWorker): void {
  const { id, payload } = task;
  if (payload === undefined) return;
  task.spent = payload.transfers.length > 0;
  try {
    worker.post({ type: 'payload', id, payload }, payload.transfers);
  } catch (error) {
    worker.post({ type: 'discard', id });
    throw error;
  }
}
