// This thread's connection to native code: its functions, and views of the exchange buffer.

import { DwcasError, overLimit } from '../errors.js';
import { binary } from './binary.js';
import type { Calls } from './calls.js';
import { type Mirror, throughMirror } from './mirror.js';
import { Layout, Limit, Status } from './protocol.js';

interface Addon extends Calls {
  readonly buffer: ArrayBuffer;
}

/** `answer` runs when another thread wakes this one's event loop. */
export const doorbell = {
  answer: (): void => {},
  // Native code holds this weakly.
  listener: (): void => doorbell.answer(),
};

function connect(): Addon {
  const hasLibuv = process.versions.bun === undefined && process.versions.deno === undefined;
  const result = binary.connect(doorbell.listener, hasLibuv);
  if (result === Status.Full) {
    throw overLimit(`At most ${Limit.Threads} threads can use dwcas at once`);
  }
  if (typeof result === 'number') {
    throw new DwcasError('ERR_OUT_OF_MEMORY', 'The system refused the resources for this thread');
  }
  const native = result as Addon | (Addon & Mirror);
  // The copy has fixed fields, where the original is a dictionary that each call would search.
  return { ...('copyIn' in native ? throughMirror(native) : native) };
}

export const addon: Addon = connect();
export const words: Int32Array = new Int32Array(addon.buffer, 0, Layout.Values / 4);
export const floats: Float64Array = new Float64Array(addon.buffer, Layout.Values, 4);
export const unsigneds: BigUint64Array = new BigUint64Array(addon.buffer, Layout.Values, 4);
export const inbox: Uint8Array = new Uint8Array(addon.buffer, Layout.Inbox, Layout.BoxBytes);
export const inboxNumbers: Float64Array = new Float64Array(
  addon.buffer,
  Layout.Inbox,
  Layout.BoxBytes / 8,
);
