// Generated from protocol/ by "npm run generate". Do not edit.
// Every native call, as a function that writes its operands and returns its status.
import * as connection from '../connection.js';
import type { LongKey, Payload } from '../exchange.js';
import type { Side, Status, Structure, WideOperation } from './constants.js';
import { Header } from './constants.js';

// As constants of this module, the compiler builds their addresses into the code.
const { addon, floats, unsigneds, words } = connection;

export type WideStatus = Status.Ok | Status.Misaligned | Status.Invalid;
export type WideSwapStatus = Status.Ok | Status.Mismatch | Status.Misaligned | Status.Invalid;
export type CacheGetStatus =
  Status.Ok | Status.NeedsRoom | Status.NotFound | Status.Disposed | Status.Invalid;
export type CacheSetStatus =
  Status.Ok | Status.TooLarge | Status.OutOfMemory | Status.Disposed | Status.Invalid;
export type CacheAddStatus =
  | Status.Ok
  | Status.TooLarge
  | Status.NotANumber
  | Status.OutOfMemory
  | Status.Disposed
  | Status.Invalid;
export type TimeLeftStatus = Status.Ok | Status.Disposed | Status.Invalid;
export type ClaimStatus =
  | Status.Ok
  | Status.TooLarge
  | Status.Claimed
  | Status.OutOfMemory
  | Status.Disposed
  | Status.Invalid;
export type EndClaimStatus = Status.Ok | Status.Disposed | Status.Invalid;
export type LoadsEndedStatus = Status.Ok | Status.Disposed;
export type PurgeStatus = Status.Ok | Status.Disposed;
export type CacheSettingsStatus = Status.Ok | Status.Disposed;
export type ReconfigureCacheStatus = Status.Ok | Status.Disposed | Status.Invalid;
export type CacheStatsStatus = Status.Ok | Status.Disposed;
export type PushScalarStatus =
  Status.Ok | Status.Full | Status.Closed | Status.OutOfMemory | Status.Disposed | Status.Invalid;
export type PushPayloadStatus =
  | Status.Ok
  | Status.Full
  | Status.Closed
  | Status.TooLarge
  | Status.OutOfMemory
  | Status.Disposed
  | Status.Invalid;
export type PushRecordsStatus =
  | Status.Ok
  | Status.Full
  | Status.Closed
  | Status.TooLarge
  | Status.OutOfMemory
  | Status.Disposed
  | Status.Invalid;
export type PushNumbersStatus =
  Status.Ok | Status.Full | Status.Closed | Status.OutOfMemory | Status.Disposed | Status.Invalid;
export type PopStatus =
  | Status.Ok
  | Status.Empty
  | Status.Closed
  | Status.Unwanted
  | Status.NeedsRoom
  | Status.OutOfMemory
  | Status.TooManyLeases
  | Status.SecondConsumer
  | Status.Disposed;
export type PopWithStatus =
  | Status.Ok
  | Status.Empty
  | Status.Closed
  | Status.Unwanted
  | Status.NeedsRoom
  | Status.OutOfMemory
  | Status.TooManyLeases
  | Status.SecondConsumer
  | Status.Disposed
  | Status.Invalid;
export type PopBytesStatus =
  | Status.Ok
  | Status.Empty
  | Status.Closed
  | Status.Unwanted
  | Status.NeedsRoom
  | Status.OutOfMemory
  | Status.TooManyLeases
  | Status.SecondConsumer
  | Status.Disposed
  | Status.Invalid;
export type PopNumbersStatus =
  | Status.Ok
  | Status.Empty
  | Status.Closed
  | Status.Unwanted
  | Status.OutOfMemory
  | Status.TooManyLeases
  | Status.SecondConsumer
  | Status.Disposed;
export type PeekStatus =
  | Status.Ok
  | Status.Empty
  | Status.Closed
  | Status.OutOfMemory
  | Status.TooManyLeases
  | Status.SecondConsumer
  | Status.Disposed;
export type CloseStatus = Status.Ok | Status.Disposed;
export type CheckOpenStatus = Status.Ok | Status.Closed | Status.Disposed;
export type SizeStatus = Status.Ok | Status.Disposed;
export type AcquireNumberStatus = Status.Ok | Status.Empty | Status.OutOfMemory | Status.Disposed;
export type ReleaseNumberStatus = Status.Ok | Status.NotOwner | Status.Disposed;
export type AcquireStatus =
  Status.Ok | Status.Empty | Status.OwnerDied | Status.Deadlock | Status.Disposed;
export type ReleaseStatus = Status.Ok | Status.Full | Status.NotOwner | Status.Disposed;
export type AvailableStatus = Status.Ok | Status.Disposed;
export type OpenStatus = Status.Ok | Status.OutOfMemory | Status.Incompatible | Status.Invalid;
export type FindStatus = Status.Ok | Status.NotFound | Status.OutOfMemory | Status.Invalid;
export type OpenFileStatus =
  | Status.Ok
  | Status.NotFound
  | Status.OutOfMemory
  | Status.TooManyThreads
  | Status.Incompatible
  | Status.UnusableFile
  | Status.Unsupported
  | Status.Invalid;
export type FindFileStatus =
  | Status.Ok
  | Status.NotFound
  | Status.OutOfMemory
  | Status.TooManyThreads
  | Status.Incompatible
  | Status.UnusableFile
  | Status.Unsupported
  | Status.Invalid;
export type RemoveIfEndedStatus = Status.Ok | Status.OutOfMemory | Status.Invalid;
export type TakeRemovedPathsStatus = Status.Ok | Status.OutOfMemory;
export type TokenStatus = Status.Ok | Status.Disposed;
export type DetachStatus = Status.Ok | Status.Disposed;
export type TrimStatus = Status.Ok | Status.Disposed;
export type LeaseStatus =
  | Status.Ok
  | Status.Empty
  | Status.Closed
  | Status.Unwanted
  | Status.NeedsRoom
  | Status.OutOfMemory
  | Status.TooManyLeases
  | Status.SecondConsumer
  | Status.Disposed
  | Status.Invalid;
export type AcknowledgeStatus = Status.Ok | Status.NotOwner | Status.Disposed;
export type GiveBackStatus = Status.Ok | Status.NotOwner | Status.Disposed | Status.Invalid;
export type GiveBackAllStatus = Status.Ok | Status.Disposed;
export type TakeAllStatus = Status.Ok | Status.Disposed;
export type PopTakenStatus =
  | Status.Ok
  | Status.Empty
  | Status.Closed
  | Status.Unwanted
  | Status.NeedsRoom
  | Status.OutOfMemory
  | Status.TooManyLeases
  | Status.SecondConsumer
  | Status.Disposed
  | Status.Invalid;
export type HasStatus = Status.Ok | Status.NotFound | Status.Disposed | Status.Invalid;
export type RemoveStatus = Status.Ok | Status.NotFound | Status.Disposed | Status.Invalid;
export type NextKeyStatus =
  Status.Ok | Status.NeedsRoom | Status.NotFound | Status.Disposed | Status.Invalid;
export type CountKeysStatus = Status.Ok | Status.Disposed;
export type GetStatus =
  Status.Ok | Status.NeedsRoom | Status.NotFound | Status.Disposed | Status.Invalid;
export type PutStatus =
  Status.Ok | Status.Full | Status.TooLarge | Status.OutOfMemory | Status.Disposed | Status.Invalid;
export type PutIfUnchangedStatus =
  | Status.Ok
  | Status.Full
  | Status.TooLarge
  | Status.Mismatch
  | Status.OutOfMemory
  | Status.Disposed
  | Status.Invalid;
export type AddStatus =
  | Status.Ok
  | Status.Full
  | Status.TooLarge
  | Status.NotANumber
  | Status.OutOfMemory
  | Status.Disposed
  | Status.Invalid;
export type ArmStatus =
  | Status.Ok
  | Status.TryAgain
  | Status.OutOfMemory
  | Status.TooManyWaiters
  | Status.Disposed
  | Status.Invalid;
export type BlockStatus =
  | Status.Ok
  | Status.TryAgain
  | Status.OutOfMemory
  | Status.TooManyWaiters
  | Status.Disposed
  | Status.Invalid;
export type StopWaitingStatus =
  | Status.Ok
  | Status.TryAgain
  | Status.OutOfMemory
  | Status.TooManyWaiters
  | Status.Disposed
  | Status.Invalid;
export type WithdrawStatus = Status.Ok | Status.TooLate | Status.Disposed;
export type ListenStatus = Status.Ok;
export type RingOwnDoorbellStatus = Status.Ok;
export type NowStatus = Status.Ok;

/** The calls. One that acts on an object takes the slot of its member first. */
export const native = {
  /** Performs an operation, and gives the cell's old value. */
  wide(
    view: BigUint64Array,
    index: number,
    operation: WideOperation,
    low: bigint,
    high: bigint,
    replacementLow: bigint,
    replacementHigh: bigint,
  ): WideStatus {
    words[8] = index;
    words[9] = operation;
    unsigneds[5] = low;
    unsigneds[6] = high;
    unsigneds[7] = replacementLow;
    unsigneds[8] = replacementHigh;
    addon.wide(view);
    return words[Header.Status];
  },

  /**
   * A compare-and-swap that needs no bigint. The data is the expected value and the replacement, 16
   * bytes each. After Mismatch, the first is the value that was seen.
   */
  wideSwap(view: BigUint64Array, index: number, valuesBytes: number): WideSwapStatus {
    words[8] = index;
    words[Header.Length] = valuesBytes;
    addon.wideSwap(view);
    return words[Header.Status];
  },

  /**
   * Reads the key's value, into `room` if it is long. Returns the value if it is a string in the
   * data area. A `peek` does not count as a use.
   */
  cacheGet(
    slot: number,
    key: LongKey,
    room: Uint8Array | undefined,
    peek: boolean,
  ): string | undefined {
    words[Header.Slot] = slot;
    words[8] = peek ? 1 : 0;
    return addon.cacheGet(key, room);
  },

  /** Stores the loaded value, evicting as many entries as that takes. */
  cacheSet(slot: number, key: LongKey, value: Payload, ttl: number): CacheSetStatus {
    words[Header.Slot] = slot;
    floats[4] = ttl;
    addon.cacheSet(key, value);
    return words[Header.Status];
  },

  /** Adds to the key's number, or to 0 if it has none. The `ttl` applies only to a new entry. */
  cacheAdd(slot: number, key: LongKey, addend: number, ttl: number): CacheAddStatus {
    words[Header.Slot] = slot;
    floats[4] = addend;
    floats[5] = ttl;
    addon.cacheAdd(key);
    return words[Header.Status];
  },

  /**
   * Says how long the key's entry has to live: Infinity if it never expires, and 0 if there is
   * none.
   */
  timeLeft(slot: number, key: LongKey): TimeLeftStatus {
    words[Header.Slot] = slot;
    addon.timeLeft(key);
    return words[Header.Status];
  },

  /** Makes this thread the one that loads a value. The key is a claim's, which no value has. */
  claim(slot: number, key: LongKey): ClaimStatus {
    words[Header.Slot] = slot;
    addon.claim(key);
    return words[Header.Status];
  },

  /** Ends this thread's claim, and wakes those who wait for a load. */
  endClaim(slot: number, key: LongKey): EndClaimStatus {
    words[Header.Slot] = slot;
    addon.endClaim(key);
    return words[Header.Status];
  },

  /** Reads a counter that changes whenever a claim ends. */
  loadsEnded(slot: number): LoadsEndedStatus {
    words[Header.Slot] = slot;
    addon.loadsEnded();
    return words[Header.Status];
  },

  /** Removes up to `most` expired entries, and says how long it is until there are more. */
  purge(slot: number, most: number): PurgeStatus {
    words[Header.Slot] = slot;
    words[8] = most;
    addon.purge();
    return words[Header.Status];
  },

  /** Reads the options that can change. */
  cacheSettings(slot: number): CacheSettingsStatus {
    words[Header.Slot] = slot;
    addon.cacheSettings();
    return words[Header.Status];
  },

  /** Changes those options for every thread, and evicts down to the new maximum. */
  reconfigureCache(
    slot: number,
    max: number,
    ttl: number,
    renews: boolean,
  ): ReconfigureCacheStatus {
    words[Header.Slot] = slot;
    words[8] = max;
    floats[5] = ttl;
    words[12] = renews ? 1 : 0;
    addon.reconfigureCache();
    return words[Header.Status];
  },

  /** Adds up all threads' statistics. */
  cacheStats(slot: number): CacheStatsStatus {
    words[Header.Slot] = slot;
    addon.cacheStats();
    return words[Header.Status];
  },

  /** Pushes the loaded value, which has no payload. */
  pushScalar(slot: number): PushScalarStatus {
    words[Header.Slot] = slot;
    addon.pushScalar();
    return words[Header.Status];
  },

  /**
   * Pushes the loaded value, which has a payload. A push that is `waiting` will be tried again. One
   * that is `patient` gives way to an earlier waiter even when the container is empty.
   */
  pushPayload(slot: number, item: Payload, waiting: boolean, patient: boolean): PushPayloadStatus {
    words[Header.Slot] = slot;
    words[8] = waiting ? 1 : 0;
    words[9] = patient ? 1 : 0;
    addon.pushPayload(item);
    return words[Header.Status];
  },

  /** Pushes the records of lib/values/batch.ts, from byte `start` until one is refused. */
  pushRecords(
    slot: number,
    records: Uint8Array,
    start: number,
    waiting: boolean,
    patient: boolean,
  ): PushRecordsStatus {
    words[Header.Slot] = slot;
    floats[4] = start;
    words[10] = waiting ? 1 : 0;
    words[11] = patient ? 1 : 0;
    addon.pushRecords(records);
    return words[Header.Status];
  },

  /** Pushes the doubles in the data area, until one is refused. */
  pushNumbers(slot: number, numbersBytes: number): PushNumbersStatus {
    words[Header.Slot] = slot;
    words[Header.Length] = numbersBytes;
    addon.pushNumbers();
    return words[Header.Status];
  },

  /** Pops an item that needs no codec. Returns it if it is a string in the data area. */
  pop(slot: number): string | undefined {
    words[Header.Slot] = slot;
    return addon.pop();
  },

  /**
   * Pops an item, into `room` if it is long. Only a pop that is `waiting` may use the thread's
   * reservations, and only one that `hasCodec` takes a codec's value.
   */
  popWith(
    slot: number,
    room: Uint8Array | undefined,
    waiting: boolean,
    hasCodec: boolean,
  ): string | undefined {
    words[Header.Slot] = slot;
    words[8] = waiting ? 1 : 0;
    words[9] = hasCodec ? 1 : 0;
    return addon.popWith(room);
  },

  /** Pops a byte array into `target`. */
  popBytes(slot: number, target: Uint8Array, waiting: boolean): PopBytesStatus {
    words[Header.Slot] = slot;
    words[8] = waiting ? 1 : 0;
    addon.popBytes(target);
    return words[Header.Status];
  },

  /** Pops up to `most` doubles into the data area, stopping before any other item. */
  popNumbers(slot: number, most: number): PopNumbersStatus {
    words[Header.Slot] = slot;
    words[8] = most;
    addon.popNumbers();
    return words[Header.Status];
  },

  /** Describes the next item, and takes nothing. */
  peek(slot: number): PeekStatus {
    words[Header.Slot] = slot;
    addon.peek();
    return words[Header.Status];
  },

  /** Refuses further pushes, and wakes all waiters. */
  close(slot: number): CloseStatus {
    words[Header.Slot] = slot;
    addon.close();
    return words[Header.Status];
  },

  /** Says whether it is closed. */
  checkOpen(slot: number): CheckOpenStatus {
    words[Header.Slot] = slot;
    addon.checkOpen();
    return words[Header.Status];
  },

  /** Counts the items. */
  size(slot: number): SizeStatus {
    words[Header.Slot] = slot;
    addon.size();
    return words[Header.Status];
  },

  /** Takes a free number. */
  acquireNumber(slot: number): AcquireNumberStatus {
    words[Header.Slot] = slot;
    addon.acquireNumber();
    return words[Header.Status];
  },

  /** Frees a number that has been taken. */
  releaseNumber(slot: number, number: number): ReleaseNumberStatus {
    words[Header.Slot] = slot;
    words[8] = number;
    addon.releaseNumber();
    return words[Header.Status];
  },

  /**
   * Takes the lock or a permit. Only a call that is `waiting` has a place in the order. One that is
   * `blocking` will block if it fails. A permit that is `lent` comes back if the thread ends.
   */
  acquire(slot: number, waiting: boolean, blocking: boolean, lent: boolean): AcquireStatus {
    words[Header.Slot] = slot;
    words[8] = waiting ? 1 : 0;
    words[9] = blocking ? 1 : 0;
    words[10] = lent ? 1 : 0;
    addon.acquire();
    return words[Header.Status];
  },

  /** Unlocks, or adds a permit. It is Full if the most permits are available already. */
  release(slot: number, lent: boolean): ReleaseStatus {
    words[Header.Slot] = slot;
    words[8] = lent ? 1 : 0;
    addon.release();
    return words[Header.Status];
  },

  /** Counts the permits that could be taken now. A free mutex has one. */
  available(slot: number): AvailableStatus {
    words[Header.Slot] = slot;
    addon.available();
    return words[Header.Status];
  },

  /**
   * Attaches to this process's object of that name, or else to a new one. An empty name matches
   * nothing. The slot is freed once `owner` has been collected. Returns the object's signature.
   */
  open(
    owner: object,
    token: string,
    name: string,
    signature: string,
    structure: Structure,
    count: number,
    limit: number,
    extra: number,
  ): string | undefined {
    words[8] = structure;
    words[9] = count;
    floats[5] = limit;
    floats[6] = extra;
    return addon.open(owner, token, name, signature);
  },

  /** Attaches to this process's object with that token, and returns its signature. */
  find(owner: object, token: string): string | undefined {
    return addon.find(owner, token);
  },

  /**
   * Attaches to the object in a file, which it creates if need be. Returns the object's signature,
   * or the reason for a failure.
   */
  openFile(
    owner: object,
    token: string,
    path: string,
    doorbells: string,
    doorbellsToken: string,
    signature: string,
    structure: Structure,
    count: number,
    limit: number,
    extra: number,
  ): string | undefined {
    words[8] = structure;
    words[9] = count;
    floats[5] = limit;
    floats[6] = extra;
    return addon.openFile(owner, token, path, doorbells, doorbellsToken, signature);
  },

  /**
   * Attaches to the object in a file, if it has that token. Returns the object's signature, or the
   * reason for a failure.
   */
  findFile(
    owner: object,
    token: string,
    path: string,
    doorbells: string,
    doorbellsToken: string,
  ): string | undefined {
    return addon.findFile(owner, token, path, doorbells, doorbellsToken);
  },

  /**
   * Removes a file that nobody is attached to. Unless it is `unfinished`, it must have our header.
   */
  removeIfEnded(path: string, unfinished: boolean): RemoveIfEndedStatus {
    words[8] = unfinished ? 1 : 0;
    addon.removeIfEnded(path);
    return words[Header.Status];
  },

  /**
   * Returns the paths of the files that have been removed while in use, since the last call. Each
   * ends with a null character.
   */
  takeRemovedPaths(): string | undefined {
    return addon.takeRemovedPaths();
  },

  /** Returns the object's token. */
  token(slot: number): string | undefined {
    words[Header.Slot] = slot;
    return addon.token();
  },

  /** Frees the slot, and gives up whatever the thread held or awaited through it. */
  detach(slot: number): DetachStatus {
    words[Header.Slot] = slot;
    addon.detach();
    return words[Header.Status];
  },

  /** Returns unused memory to the OS. */
  trim(slot: number): TrimStatus {
    words[Header.Slot] = slot;
    addon.trim();
    return words[Header.Status];
  },

  /** Leases an item in the name of `holder`. The item comes back as that of `popWith` does. */
  lease(
    slot: number,
    room: Uint8Array | undefined,
    hasCodec: boolean,
    holder: number,
  ): string | undefined {
    words[Header.Slot] = slot;
    words[8] = hasCodec ? 1 : 0;
    words[9] = holder;
    return addon.lease(room);
  },

  /** Removes a lease's item for good. */
  acknowledge(slot: number, id: number): AcknowledgeStatus {
    words[Header.Slot] = slot;
    words[8] = id;
    addon.acknowledge();
    return words[Header.Status];
  },

  /** Ends a lease, so that its item is delivered again after `delay` milliseconds. */
  giveBack(slot: number, id: number, delay: number): GiveBackStatus {
    words[Header.Slot] = slot;
    words[8] = id;
    floats[5] = delay;
    addon.giveBack();
    return words[Header.Status];
  },

  /** Gives back every lease of `holder`. */
  giveBackAll(slot: number, holder: number): GiveBackAllStatus {
    words[Header.Slot] = slot;
    words[8] = holder;
    addon.giveBackAll();
    return words[Header.Status];
  },

  /** Removes every item in one step, for `popTaken` to read. */
  takeAll(slot: number): TakeAllStatus {
    words[Header.Slot] = slot;
    addon.takeAll();
    return words[Header.Status];
  },

  /** Pops the next of the items that `takeAll` removed, whatever its tag. */
  popTaken(slot: number, room: Uint8Array | undefined): string | undefined {
    words[Header.Slot] = slot;
    return addon.popTaken(room);
  },

  /** Says whether the key is there. */
  has(slot: number, key: LongKey): HasStatus {
    words[Header.Slot] = slot;
    addon.has(key);
    return words[Header.Status];
  },

  /** Removes the key. */
  remove(slot: number, key: LongKey): RemoveStatus {
    words[Header.Slot] = slot;
    addon.remove(key);
    return words[Header.Status];
  },

  /**
   * Copies the key that follows `key`, or the first if that is empty, to the data area or, if it is
   * long, to `room`.
   */
  nextKey(slot: number, key: LongKey, room: Uint8Array | undefined): NextKeyStatus {
    words[Header.Slot] = slot;
    addon.nextKey(key, room);
    return words[Header.Status];
  },

  /** Counts the keys. */
  countKeys(slot: number): CountKeysStatus {
    words[Header.Slot] = slot;
    addon.countKeys();
    return words[Header.Status];
  },

  /**
   * Reads the key's value, into `room` if it is long, and its version. Returns the value if it is a
   * string in the data area.
   */
  get(slot: number, key: LongKey, room: Uint8Array | undefined): string | undefined {
    words[Header.Slot] = slot;
    return addon.get(key, room);
  },

  /** Stores the loaded value. */
  put(slot: number, key: LongKey, value: Payload): PutStatus {
    words[Header.Slot] = slot;
    addon.put(key, value);
    return words[Header.Status];
  },

  /** Stores the loaded value, if the key's entry still has that version. */
  putIfUnchanged(
    slot: number,
    key: LongKey,
    value: Payload,
    entry: number,
    life: number,
  ): PutIfUnchangedStatus {
    words[Header.Slot] = slot;
    words[8] = entry;
    floats[5] = life;
    addon.putIfUnchanged(key, value);
    return words[Header.Status];
  },

  /** Adds to the key's number, or to 0 if it has none. */
  add(slot: number, key: LongKey, addend: number): AddStatus {
    words[Header.Slot] = slot;
    floats[4] = addend;
    addon.add(key);
    return words[Header.Status];
  },

  /**
   * Asks for the event loop to be woken when the object changes. `takes` is how many of the
   * thread's calls wait in order. After TryAgain, the caller repeats its operation and arms again.
   * After Ok, it must also try again in `retryAfter` milliseconds, which is Infinity as a rule.
   */
  arm(slot: number, side: Side, takes: number): ArmStatus {
    words[Header.Slot] = slot;
    words[8] = side;
    words[9] = takes;
    addon.arm();
    return words[Header.Status];
  },

  /**
   * Spins or sleeps, for at most `milliseconds`, until one of some objects may have changed. The
   * data is a pair of 32-bit words for each: its slot and its `takes`.
   */
  block(side: Side, milliseconds: number, sourcesBytes: number): BlockStatus {
    words[8] = side;
    floats[5] = milliseconds;
    words[Header.Length] = sourcesBytes;
    addon.block();
    return words[Header.Status];
  },

  /**
   * Ends a blocking wait, and leaves `takes` calls waiting in order. Unless the wait was `served`,
   * a wake-up that it received is passed on.
   */
  stopWaiting(slot: number, side: Side, takes: number, served: boolean): StopWaitingStatus {
    words[Header.Slot] = slot;
    words[8] = side;
    words[9] = takes;
    words[10] = served ? 1 : 0;
    addon.stopWaiting();
    return words[Header.Status];
  },

  /** Gives up the waiting take that has `position` others of this thread ahead of it. */
  withdraw(slot: number, position: number): WithdrawStatus {
    words[Header.Slot] = slot;
    words[8] = position;
    addon.withdraw();
    return words[Header.Status];
  },

  /**
   * Says whether the doorbell calls this client's listener, and whether it keeps the event loop
   * alive.
   */
  listen(listening: boolean, keepAlive: boolean): ListenStatus {
    words[8] = listening ? 1 : 0;
    words[9] = keepAlive ? 1 : 0;
    addon.listen();
    return words[Header.Status];
  },

  /**
   * Has the listener called once the event loop has had a turn. Test runners replace setImmediate,
   * but not this.
   */
  ringOwnDoorbell(): RingOwnDoorbellStatus {
    addon.ringOwnDoorbell();
    return words[Header.Status];
  },

  /**
   * Reads a monotonic clock that all threads of the process share, and that no test runner
   * replaces.
   */
  now(): NowStatus {
    addon.now();
    return words[Header.Status];
  },
};

// V8 keeps a literal with getters as a dictionary, but compiles in the getters of a prototype.
const inheriting = <T extends object>(getters: T): T => Object.create(getters);

/** What each call gave. Another call overwrites it, so it must be read straight away. */
export const result = {
  wide: inheriting({
    get low(): bigint {
      return unsigneds[9];
    },
    get high(): bigint {
      return unsigneds[10];
    },
  }),
  cacheGet: inheriting({
    get status(): CacheGetStatus {
      return words[Header.Status];
    },
  }),
  cacheSet: inheriting({
    get expires(): boolean {
      return words[10] !== 0;
    },
  }),
  cacheAdd: inheriting({
    get sum(): number {
      return floats[6];
    },
    get expires(): boolean {
      return words[14] !== 0;
    },
  }),
  timeLeft: inheriting({
    get milliseconds(): number {
      return floats[4];
    },
  }),
  loadsEnded: inheriting({
    get count(): number {
      return words[8];
    },
  }),
  purge: inheriting({
    get milliseconds(): number {
      return floats[5];
    },
  }),
  cacheSettings: inheriting({
    get max(): number {
      return words[8];
    },
    get ttl(): number {
      return floats[5];
    },
    get renews(): boolean {
      return words[12] !== 0;
    },
  }),
  cacheStats: inheriting({
    get hits(): number {
      return floats[4];
    },
    get misses(): number {
      return floats[5];
    },
    get evictions(): number {
      return floats[6];
    },
  }),
  pushRecords: inheriting({
    get pushed(): number {
      return words[12];
    },
    get end(): number {
      return floats[7];
    },
  }),
  pushNumbers: inheriting({
    get pushed(): number {
      return words[8];
    },
  }),
  pop: inheriting({
    get status(): PopStatus {
      return words[Header.Status];
    },
  }),
  popWith: inheriting({
    get status(): PopWithStatus {
      return words[Header.Status];
    },
  }),
  popNumbers: inheriting({
    get popped(): number {
      return words[10];
    },
  }),
  size: inheriting({
    get items(): number {
      return words[8];
    },
  }),
  acquireNumber: inheriting({
    get number(): number {
      return words[8];
    },
  }),
  available: inheriting({
    get permits(): number {
      return words[8];
    },
  }),
  open: inheriting({
    get status(): OpenStatus {
      return words[Header.Status];
    },
    get slot(): number {
      return words[14];
    },
    get wakeKey(): number {
      return words[15];
    },
  }),
  find: inheriting({
    get status(): FindStatus {
      return words[Header.Status];
    },
    get slot(): number {
      return words[8];
    },
    get wakeKey(): number {
      return words[9];
    },
  }),
  openFile: inheriting({
    get status(): OpenFileStatus {
      return words[Header.Status];
    },
    get slot(): number {
      return words[14];
    },
    get wakeKey(): number {
      return words[15];
    },
  }),
  findFile: inheriting({
    get status(): FindFileStatus {
      return words[Header.Status];
    },
    get slot(): number {
      return words[8];
    },
    get wakeKey(): number {
      return words[9];
    },
  }),
  takeRemovedPaths: inheriting({
    get status(): TakeRemovedPathsStatus {
      return words[Header.Status];
    },
  }),
  token: inheriting({
    get status(): TokenStatus {
      return words[Header.Status];
    },
  }),
  lease: inheriting({
    get status(): LeaseStatus {
      return words[Header.Status];
    },
    get id(): number {
      return words[10];
    },
    get deliveries(): number {
      return words[11];
    },
  }),
  popTaken: inheriting({
    get status(): PopTakenStatus {
      return words[Header.Status];
    },
  }),
  countKeys: inheriting({
    get keys(): number {
      return words[8];
    },
  }),
  get: inheriting({
    get status(): GetStatus {
      return words[Header.Status];
    },
    get entry(): number {
      return words[8];
    },
    get life(): number {
      return floats[5];
    },
  }),
  add: inheriting({
    get sum(): number {
      return floats[5];
    },
  }),
  arm: inheriting({
    get retryAfter(): number {
      return floats[5];
    },
  }),
  now: inheriting({
    get milliseconds(): number {
      return floats[4];
    },
  }),
};
