// The functions of native/calls, and the words of the exchange buffer that each reads and writes.
//
// Operands go in the buffer and results come back in it, because that is several times cheaper than
// Node-API arguments. Every call sets the Status word, and all but `open`, `find`, `keepAlive` and
// `wide` act on the object in the Slot word.
import type { Structure } from './protocol.js';

export interface Calls {
  /** These two set Slot and return the object's signature. */
  open(
    owner: object,
    token: string,
    name: string,
    signature: string,
    structure: Structure,
    count: number,
    limit: number,
  ): string;
  find(owner: object, token: string): string;
  token(): string;
  detach(): void;

  /** Tag and value 0. */
  pushScalar(): void;
  /** Mode says where the payload is; Tag, and Count for a box. */
  pushBytes(payload: string | Uint8Array | undefined): void;
  /** These two move up to Count numbers through the inbox, and set Count. */
  pushNumbers(): void;
  popNumbers(): void;
  /** Sets Tag, and value 0 or else Count and the inbox. Returns a short string itself. */
  pop(): string | undefined;
  /** The same, with Mode. */
  popInMode(): string | undefined;
  /** Takes a payload too long for the inbox or, with no argument, puts it back. */
  receive(into?: Uint8Array): void;
  takeAll(): void;
  /** As `pop`, from what `takeAll` took. */
  popTaken(): string | undefined;
  close(): void;
  checkOpen(): void;
  /** Sets Count. */
  size(): void;

  /** These three take the side in Mode and the number of waiting takes in Count. */
  arm(): void;
  /** Also the milliseconds left in value 0. */
  block(): void;
  stopWaiting(): void;
  /** The take's place in line in Count. */
  withdraw(): void;
  /** Count is 0 to let the event loop end. */
  keepAlive(): void;

  /** These two take Mode. */
  acquire(): void;
  release(): void;
  /** Sets Count. */
  available(): void;

  /** These five take KeyLength, and the key in the key box or else as `key`. */
  has(unused: undefined, key: Uint8Array | undefined): void;
  remove(unused: undefined, key: Uint8Array | undefined): void;
  /** The value as for a push. With Mode.Expecting, a version in values 1 and 2. */
  put(payload: string | Uint8Array | undefined, key: Uint8Array | undefined): void;
  /** As `pop`, with the version. TooLarge asks for it again with `into` of Count bytes. */
  get(into: Uint8Array | undefined, key: Uint8Array | undefined): string | undefined;
  /** The following key, as Count bytes of the inbox, or TooLarge likewise. */
  next(into: Uint8Array | undefined, key: Uint8Array | undefined): void;
  /** Sets Count. */
  countKeys(): void;

  /** The slot is in Count. */
  acquireSlot(): void;
  releaseSlot(): void;

  /** The operation in Mode, the cell in Count, and operands in values 0 to 3. */
  wide(view: BigUint64Array): void;
}
