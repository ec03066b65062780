// Gets a task's port payload to the worker that takes the task. The pool cannot know beforehand which
// worker that will be, so either the worker asks for the payload, or every worker is sent a copy.
import { assert, CHECKS } from '../assert.js';
import type { PoolWorker } from './pool-worker.js';
import { PayloadState, type Task, TaskState } from './task.js';
import type { WorkerSet } from './worker-set.js';

// All but one of the copies are wasted, so only a payload of up to this many bytes is sent ahead.
const LARGEST_SENT_AHEAD = 4096;

/**
 * Sends every worker a copy of a small payload that has no transfers. The task can then start while
 * the pool's thread is blocked, and could not answer a worker that asked.
 */
export function sendPayloadAhead(task: Task, workers: WorkerSet): void {
  const { id, payload } = task;
  if (task.state !== TaskState.Sent || payload?.bytes === undefined) return;
  if (payload.bytes.length > LARGEST_SENT_AHEAD) return;
  task.payloadState = PayloadState.SentAhead;
  workers.postToAll({ type: 'payload', id, payload });
}

/** Undoes {@link sendPayloadAhead}. Call it before the task loses the id that the copies are under. */
export function discardPayloadCopies(task: Task, workers: WorkerSet): void {
  if (task.payloadState !== PayloadState.SentAhead) return;
  workers.postToAll({ type: 'discard', id: task.id });
  task.payloadState = PayloadState.Kept;
}

/** Answers a worker that asked for the payload. If that throws, the worker is told to stop waiting. */
export function sendPayload(task: Task, worker: PoolWorker): void {
  const { id, payload } = task;
  if (payload === undefined) return;
  if (payload.transfers.length > 0) {
    if (CHECKS) assert(task.payloadState === PayloadState.Kept, 'transfers go to one worker, once');
    task.payloadState = PayloadState.Transferred;
  }
  try {
    worker.post({ type: 'payload', id, payload }, payload.transfers);
  } catch (error) {
    worker.post({ type: 'discard', id });
    throw error;
  }
}
