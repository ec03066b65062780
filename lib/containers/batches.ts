// Pushes of several values that wait until all are in.
import type { Attachment } from '../objects/attachment.js';
import { block } from '../waiting/block.js';
import { MISS, readBlockOptions, readWaitOptions } from '../waiting/options.js';
import { turnIsOverdue } from '../waiting/turn.js';
import type { Producer } from './producer.js';

type Values<T> = readonly T[] | Float64Array;

// A signal's reason may be a primitive, or shared with another batch. It then becomes the cause.
function withCount(error: unknown, pushed: number): unknown {
  const isObject = typeof error === 'object' && error !== null;
  if (isObject && !('pushed' in error) && Reflect.set(error, 'pushed', pushed)) return error;
  const wrapper = new Error('The batch was cut short', { cause: error });
  return Object.assign(wrapper, { name: Object(error).name ?? 'AbortError', pushed });
}

export async function pushMany<T>(
  attachment: Attachment,
  producer: Producer<T>,
  values: Values<T>,
  options: unknown,
): Promise<void> {
  const progress = { pushed: 0 };
  const list = attachment.member.givers;
  try {
    const limits = readWaitOptions(options);
    await list.wait(
      attachment,
      producer.startBatch(values, progress, true, limits.timeout),
      limits,
    );
  } catch (error) {
    throw withCount(error, progress.pushed);
  }
  if (list.length === 0 && turnIsOverdue()) await list.startPause();
}

export function pushManySync<T>(
  attachment: Attachment,
  producer: Producer<T>,
  values: Values<T>,
  options: unknown,
): void {
  const progress = { pushed: 0 };
  try {
    const timeout = readBlockOptions(options);
    const attempt = producer.startBatch(values, progress, false, timeout);
    if (attempt(false) === MISS) block(attachment.member.givers.asArray, attempt, timeout);
  } catch (error) {
    throw withCount(error, progress.pushed);
  }
}
