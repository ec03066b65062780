// What stands behind each public object: its share of the thread's Member, and its codec.

import { Limit, Status } from '../bridge/generated/constants.js';
import { native } from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import type { Codec } from '../values/codec.js';
import { Owner } from '../waiting/pending.js';
import type { Member } from './member.js';

declare const carried: unique symbol;

/**
 * Names a shared object to another thread or process. It is plain data that survives structured clone and
 * JSON; treat its fields as opaque.
 */
export interface Handle<Kind extends string, T = unknown> {
  /** The object's class. */
  readonly dwcas: Kind;
  /** Random, so that it cannot be guessed or outlive its object. */
  readonly token: string;
  /** Only if processes share the object: where its file is. */
  readonly directory?: string;
  /** Only if processes share the object: the name of its file. */
  readonly file?: string;
  /** Never present: it only lets `from` infer the item type. */
  readonly [carried]?: T;
}

// A disposed attachment's number is reused. Otherwise a program that attaches for each request would
// come round to the number of a live attachment, and give back that one's leases.
const holders = { last: 0, free: [] as number[] };

export class Attachment extends Owner {
  readonly member: Member;
  /** 0 once disposed, which native code refuses. Starting as an integer keeps V8 storing it as one. */
  slot = 0;
  /** Unless it is 0, the name under which it holds leases. */
  holder = 0;
  /** Only containers, maps and caches have one. */
  readonly codec: Codec<unknown> | undefined;

  constructor(codec: Codec<unknown> | undefined, member: Member) {
    super();
    this.codec = codec;
    this.member = member;
    this.slot = member.slot;
  }

  /** The most bytes that one value of a container or map can have. */
  get valueLimit(): number {
    return Math.min(Number(this.member.settings.maxBytes), Limit.PayloadBytes);
  }

  /** Throws `ERR_DISPOSED` once it has been disposed. */
  checkLive(): void {
    if (this.slot === 0) throw failure(Status.Disposed);
  }

  /** Its slot, for a native call that can fail in no other way than by being disposed. */
  get liveSlot(): number {
    this.checkLive();
    return this.slot;
  }

  /** Gives it a number under which to hold leases. */
  becomeHolder(): void {
    if (holders.free.length === 0) holders.last = (holders.last % 2 ** 30) + 1;
    this.holder = holders.free.pop() ?? holders.last;
  }

  handle<Kind extends string>(): Handle<Kind, never> {
    this.checkLive();
    return {
      dwcas: this.member.settings.kind as Kind,
      token: this.member.share(),
      ...this.member.place,
    };
  }

  dispose(): void {
    if (this.slot === 0) return;
    if (this.holder !== 0) {
      native.giveBackAll(this.slot, this.holder);
      holders.free.push(this.holder);
    }
    this.slot = 0;
    if (this.abandonCalls()) {
      // Whatever the abandoned calls' reservations had received goes to other waiters.
      this.member.takers.serve();
      this.member.givers.serve();
    }
    this.member.release();
  }
}
