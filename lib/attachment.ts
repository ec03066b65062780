// What stands behind each public object: its share of a Link, and how one is obtained.
import { words } from './addon.js';
import { describe, outOfRange, wrongType } from './arguments.js';
import { DwcasError } from './errors.js';
import { failure } from './failure.js';
import { type Blueprint, Link } from './link.js';
import { Limit, Status, Word } from './protocol.js';
import type { Codec } from './values/codec.js';

declare const carried: unique symbol;

/**
 * Names a shared object to another thread. It is plain data that survives structured clone and
 * JSON; treat its fields as opaque.
 */
export interface Handle<Kind extends string, T = unknown> {
  /** The object's class. */
  readonly dwcas: Kind;
  /** Random, so that it cannot be guessed or outlive its process. */
  readonly token: string;
  /** Never present: it only lets `from` infer the item type. */
  readonly [carried]?: T;
}

const MAX_NAME_LENGTH = 4096;

export class Attachment {
  readonly link: Link;
  /** 0 once disposed, which native code refuses. Starting as an integer keeps V8 storing it as one. */
  slot = 0;
  /** Only containers and maps have one. */
  codec: Codec<unknown> | undefined = undefined;

  private constructor(link: Link) {
    this.link = link;
    this.slot = link.slot;
  }

  static create(blueprint: Blueprint): Attachment {
    return new Attachment(Link.open(blueprint));
  }

  /** Only the `given` options must match those of an existing object. */
  static open(name: unknown, blueprint: Blueprint, given: object): Attachment {
    if (typeof name !== 'string') throw wrongType('name', 'a string', name);
    if (name === '' || name.length > MAX_NAME_LENGTH) {
      throw outOfRange('name', `1 to ${MAX_NAME_LENGTH} characters long`, name);
    }
    const link = Link.open(blueprint, name);
    for (const [option, wanted] of Object.entries(blueprint.settings)) {
      const actual = link.settings[option];
      if (actual === wanted || (option !== 'kind' && Reflect.get(given, option) === undefined))
        continue;
      link.release();
      throw new DwcasError(
        'ERR_OPTIONS_CONFLICT',
        `${describe(name)} exists with ${option} ${actual}, not ${wanted}`,
      );
    }
    return new Attachment(link);
  }

  static from(handle: unknown, kind: string): Attachment {
    const { dwcas, token } = Object(handle);
    if (dwcas !== kind || typeof token !== 'string') {
      throw new DwcasError(
        'ERR_INVALID_HANDLE',
        `Expected the handle of a ${kind}; received ${describe(handle)}. Send its .handle, not the object itself`,
      );
    }
    const link = Link.find(token);
    if (link.settings.kind === kind) return new Attachment(link);
    link.release();
    throw new DwcasError(
      'ERR_INVALID_HANDLE',
      `The handle names a ${link.settings.kind}, not a ${kind}`,
    );
  }

  /** The most bytes that one value of a container or map can have. */
  get valueLimit(): number {
    return Math.min(Number(this.link.settings.maxBytes), Limit.ValueBytes);
  }

  handle<Kind extends string>(): Handle<Kind, never> {
    if (this.slot === 0) throw failure(Status.Invalid);
    return { dwcas: this.link.settings.kind as Kind, token: this.link.share() };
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
    this.slot = 0;
    for (const list of [this.link.takers, this.link.givers]) list.rejectAllOf(this);
    this.link.release();
  }
}
