// Gets a task's cargo to the worker that takes its ticket. That worker asks for it, as a rule, since
// the pool cannot know beforehand which it will be.
import type { Crew } from './crew.js';
import type { Task } from './task.js';
import type { Thread } from './thread.js';

// Cargo up to this size may be sent to workers that turn out not to need it.
const LARGEST_OFFERED = 4096;

/** For a task that can start at once: it must not need this thread's event loop for that. */
export function offer(task: Task, crew: Crew): void {
  const { id, cargo } = task;
  if (id === 0 || cargo?.bytes === undefined || cargo.bytes.length > LARGEST_OFFERED) return;
  task.offered = true;
  crew.tellAll({ type: 'cargo', id, cargo });
}

export function withdrawOffer(task: Task, crew: Crew): void {
  if (task.offered) crew.tellAll({ type: 'forget', id: task.id });
  task.offered = false;
}

/** If it throws, the worker has stopped waiting for the cargo. */
export function ship(task: Task, thread: Thread): void {
  const { id, cargo } = task;
  if (cargo === undefined) return;
  task.spent = cargo.transfers.length > 0;
  try {
    thread.tell({ type: 'cargo', id, cargo }, cargo.transfers);
  } catch (error) {
    thread.tell({ type: 'forget', id });
    throw error;
  }
}
