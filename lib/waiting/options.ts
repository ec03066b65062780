import { checkOptions, outOfRange, wrongType } from '../arguments.js';

/** Options of a call that blocks its thread. */
export interface BlockOptions {
  /** Milliseconds until `ERR_TIMEOUT`. The default is to wait for ever; 0 tries once. */
  timeout?: number | undefined;
}

/** Options of a call that returns a promise. */
export interface WaitOptions extends BlockOptions {
  /** Aborting rejects the call with `signal.reason`, and takes or adds nothing. */
  signal?: AbortSignal | undefined;
}

/** What can end a wait early, after the options have been checked. */
export interface WaitLimits {
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
}

export const FOR_EVER: WaitLimits = { timeout: Infinity, signal: undefined };

/** What a try returns when it would have had to wait. */
export const MISS: unique symbol = Symbol('miss');

/** One try at an operation. It is `waiting` once the call has a place in the order of waiters. */
export type Attempt<T> = (waiting: boolean) => T | typeof MISS;

function checkTimeout(timeout: unknown): number {
  if (timeout === undefined) return Infinity;
  if (typeof timeout !== 'number') throw wrongType('timeout', 'a number', timeout);
  if (!(timeout >= 0)) throw outOfRange('timeout', '0 or more milliseconds', timeout);
  return timeout;
}

export function readBlockOptions(options: unknown): number {
  return options === undefined
    ? Infinity
    : checkTimeout(checkOptions(options, ['timeout']).timeout);
}

/** Throws the signal's reason if it has been aborted already. */
export function readWaitOptions(options: unknown): WaitLimits {
  if (options === undefined) return FOR_EVER;
  const given = checkOptions(options, ['timeout', 'signal']);
  const timeout = checkTimeout(given.timeout);
  const signal = given.signal as AbortSignal | undefined;
  if (signal === undefined) return { timeout, signal };
  if (
    typeof signal?.aborted !== 'boolean' ||
    typeof signal.addEventListener !== 'function' ||
    typeof signal.removeEventListener !== 'function'
  ) {
    throw wrongType('signal', 'an AbortSignal', signal);
  }
  if (signal.aborted) throw signal.reason;
  return { timeout, signal };
}
