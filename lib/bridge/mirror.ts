// Native calls where the runtime refuses external buffers. See native/calls/mirror.h.
import { DwcasError } from '../errors.js';

/** What a connection has in addition when its buffer is only a copy of the exchange. */
export interface Mirror {
  readonly buffer: ArrayBuffer;
  copyIn(bytes: Uint8Array): void;
  copyOut(bytes: Uint8Array): void;
}

/** Wraps each function, so that it copies its operands in and its results out. */
export function throughMirror<Calls>(native: Calls & Mirror): Calls {
  const { buffer, copyIn, copyOut, ...calls } = native;
  const bytes = new Uint8Array(buffer);
  const wrap =
    (call: (...values: unknown[]) => unknown) =>
    (...values: unknown[]): unknown => {
      // Native code would otherwise repeat its last call's operands.
      if (bytes.length === 0)
        throw new DwcasError('ERR_DISPOSED', "This thread's exchange buffer has been detached");
      copyIn(bytes);
      const result = call(...values);
      copyOut(bytes);
      return result;
    };
  const wrapped = Object.entries(calls).map(([name, call]) => [name, wrap(call as never)]);
  return { ...Object.fromEntries(wrapped), buffer };
}
