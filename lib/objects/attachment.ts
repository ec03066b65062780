// What stands behind each public object: its share of the thread's Member, and its codec.

import { addon, words } from '../bridge/addon.js';
import { Limit, Status, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import type { Codec } from '../values/codec.js';
import { type Owner, waiters } from '../waiting/loop.js';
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
  /** Likewise, the file's name. */
  readonly file?: string;
  /** Never present: it only lets `from` infer the item type. */
  readonly [carried]?: T;
}

export class Attachment implements Owner {
  readonly member: Member;
  /** 0 once disposed, which native code refuses. Starting as an integer keeps V8 storing it as one. */
  slot = 0;
  pending = 0;
  referenced = true;
  /** Unless it is 0, the name under which it holds leases. */
  holder = 0;
  /** Only containers and maps have one. */
  readonly codec: Codec<unknown> | undefined;

  constructor(codec: Codec<unknown> | undefined, member: Member) {
    this.codec = codec;
    this.member = member;
    this.slot = member.slot;
  }

  /** The most bytes that one value of a container or map can have. */
  get valueLimit(): number {
    return Math.min(Number(this.member.settings.maxBytes), Limit.ValueBytes);
  }

  handle<Kind extends string>(): Handle<Kind, never> {
    if (this.slot === 0) throw failure(Status.Invalid);
    return {
      dwcas: this.member.settings.kind as Kind,
      token: this.member.share(),
      ...this.member.place,
    };
  }

  /** Makes a native call on the object, and returns its status. */
  call(native: () => unknown, mode = 0): Status {
    words[Word.Slot] = this.slot;
    words[Word.Mode] = mode;
    native();
    if (words[Word.Status] === Status.Invalid) throw failure(Status.Invalid);
    return words[Word.Status];
  }

  /** Makes a native call that answers in the Count word. */
  count(native: () => unknown): number {
    this.call(native);
    return words[Word.Count];
  }

  dispose(): void {
    if (this.slot === 0) return;
    words[Word.Lease] = this.holder;
    words[Word.Slot] = this.slot;
    if (this.holder !== 0) addon.giveBackAll();
    this.slot = 0;
    if (this.pending > 0) for (const waiter of waiters) waiter.abandon(this);
    this.member.release();
  }
}
