// The functions of native/calls, and the words of the exchange buffer that each reads and writes.
//
// Operands go in the buffer and results come back in it, because that is several times cheaper than
// Node-API arguments. Every call sets the Status word, and one that acts on a single object
// finds it in the Slot word.
import type { Structure } from './protocol.js';

type Open = (
  owner: object,
  token: string,
  name: string,
  signature: string,
  structure: Structure,
  count: number,
  limit: number,
) => string;

export interface Calls {
  /** These three set Slot and return the object's signature. */
  open: Open;
  /** With a path for the name, and no signature if it must exist. A failure returns its reason. */
  openFile: Open;
  find(owner: object, token: string): string;
  removeIfEnded(path: string, unfinished: boolean): void;
  token(): string;
  detach(): void;
  trim(): void;

  /** Tag and value 0. */
  pushScalar(): void;
  /** Mode says where the payload is; Tag, and Count for a box. */
  pushBytes(payload: string | Uint8Array | undefined): void;
  /** From the offset in value 0, which it advances. Takes Mode, and sets Count to how many went in. */
  pushRecords(records: Uint8Array): void;
  /** These two move up to Count numbers through the inbox, and set Count. */
  pushNumbers(): void;
  popNumbers(): void;
  /**
   * Sets Tag, and value 0 or else Count and the inbox. Returns a short string itself. With TooLarge
   * or Declined it takes nothing, but still says what is next.
   */
  pop(): string | undefined;
  /** The same, with Mode. A lease takes its holder in Lease, and sets Lease and Deliveries. */
  popInMode(room?: Uint8Array): string | undefined;
  takeAll(): void;
  /** These three take Lease: a lease's slot or, for the last, a holder. */
  acknowledge(): void;
  giveBack(): void;
  giveBackAll(): void;
  close(): void;
  checkOpen(): void;
  /** Sets Count. */
  size(): void;

  /** These two take the side in Mode and the number of waiting takes in Count. */
  arm(): void;
  stopWaiting(): void;
  /** The side, Count pairs of a slot and its waiting takes in the inbox, and the time left in value 0. */
  block(): void;
  /** The take's place in line in Count. */
  withdraw(): void;
  /** Unless Count is 0 the doorbell is answered, and unless Mode is 0 it keeps the loop alive. */
  listen(): void;
  ringOwnDoorbell(): void;
  /** Sets value 3 to the milliseconds of a monotonic clock. */
  now(): void;

  /** These two take Mode. */
  acquire(): void;
  release(): void;
  /** Sets Count. */
  available(): void;

  /** These six take KeyLength, and the key in the key box or else as `key`. */
  has(unused: undefined, key: Uint8Array | undefined): void;
  remove(unused: undefined, key: Uint8Array | undefined): void;
  /** The value as for a push. With Mode.Expecting, a version in values 1 and 2. */
  put(payload: string | Uint8Array | undefined, key: Uint8Array | undefined): void;
  /** Adds value 0, and sets it to the sum. */
  add(unused: undefined, key: Uint8Array | undefined): void;
  /** As `popInMode`, with the version. */
  get(room: Uint8Array | undefined, key: Uint8Array | undefined): string | undefined;
  /** The following key, as Count bytes of the inbox, or TooLarge likewise. */
  next(room: Uint8Array | undefined, key: Uint8Array | undefined): void;
  /** Sets Count. */
  countKeys(): void;

  /** A cache's `get`, `put` and `add`. The read takes Mode, and the writes a time to live in value 1. */
  cacheGet: Calls['get'];
  cachePut: Calls['put'];
  cacheAdd: Calls['add'];
  /** These three take a key. The first sets value 0 to its milliseconds. */
  timeLeft: Calls['has'];
  claim: Calls['has'];
  endClaim: Calls['has'];
  /** Sets Count. */
  loadsEnded(): void;
  /** Removes up to Count expired entries, and sets value 0 to the milliseconds until there are more. */
  purge(): void;
  /** Sets values 0 to 2. */
  cacheStats(): void;

  /** The slot is in Count. */
  acquireSlot(): void;
  releaseSlot(): void;

  /** The operation in Mode, the cell in Count, and operands in values 0 to 3. */
  wide(view: BigUint64Array): void;
}
