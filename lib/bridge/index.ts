// What the rest of the package may use of native code. protocol/README.md describes the calls.
//
// A module on a hot path copies what it needs into constants of its own. V8 then compiles in their
// addresses, where it would load and check an import on every use.
import * as exchange from './exchange.js';
import * as calls from './generated/calls.js';

export type { LongKey, Payload } from './exchange.js';

export const { native, result } = calls;
export const { dataArea, encoderArea, header, keyArea } = exchange;
