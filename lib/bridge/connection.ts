// This thread's connection to native code: its raw functions, and views of the exchange buffer.
// Only lib/bridge uses these. Everything else calls through generated/calls.ts and exchange.ts.
import { DwcasError, overLimit } from '../errors.js';
import { binary } from './binary.js';
import { Area, Limit, Status } from './generated/constants.js';
import { type Mirror, throughMirror } from './mirror.js';

type Functions = Record<string, (...values: unknown[]) => string | undefined>;
type Addon = Functions & { readonly buffer: ArrayBuffer };

/**
 * `onRing` runs whenever this thread's event loop is woken. Each code unit of `changed` is the wake
 * key of an object that has changed.
 */
export const doorbell = {
  onRing: (_changed: string): void => {},
  // Native code holds this weakly.
  listener: (changed: string): void => doorbell.onRing(changed),
};

function connect(): Addon {
  const hasLibuv = process.versions.bun === undefined && process.versions.deno === undefined;
  const result = binary.connect(doorbell.listener, hasLibuv);
  if (result === Status.TooManyThreads) {
    throw overLimit(`At most ${Limit.Threads} threads can use dwcas at once`);
  }
  if (typeof result === 'number') {
    throw new DwcasError('ERR_OUT_OF_MEMORY', 'The system refused the resources for this thread');
  }
  const functions = result as Addon & Mirror;
  // The copy has fixed fields, where the original is a dictionary that each call would search.
  return { ...(Object.hasOwn(functions, 'copyIn') ? throughMirror<Addon>(functions) : functions) };
}

export const addon: Addon = connect();

// Each covers the header and the operands.
export const words: Int32Array = new Int32Array(addon.buffer, 0, Area.Data / 4);
export const floats: Float64Array = new Float64Array(addon.buffer, 0, Area.Data / 8);
export const unsigneds: BigUint64Array = new BigUint64Array(addon.buffer, 0, Area.Data / 8);
