// A class of shared object, and the three ways to attach to one: `new`, `open` and `from`.
import { checkBoolean, checkOptions, describe, outOfRange, wrongType } from '../arguments.js';
import { DwcasError } from '../errors.js';
import { checkCodec } from '../values/codec.js';
import { Attachment } from './attachment.js';
import { placeFor, placeIn } from './files.js';
import { Member, type ObjectSpec } from './member.js';
import { type LiveOptions, reconcile } from './reconcile.js';

/** Options whose names have been checked, beside any positional arguments. */
export type Given = Partial<Record<string, unknown>>;

/** Who can attach to an object. */
export interface ScopeOptions {
  /** The threads of this process, which is the default, or of any process of this user. */
  scope?: 'process' | 'machine' | undefined;
  /**
   * For `'machine'`: the folder of its file, which only this user may be able to write to. The default
   * is `DWCAS_DIRECTORY`, or else a folder in shared memory.
   */
  directory?: string | undefined;
}

/** What `open` takes, besides the options of its class. */
export interface OpenOptions {
  /**
   * Whether to attach even if the object exists with other options, as it may during a deploy. Those
   * that can change do, for everyone. The rest stay as they are, with a process warning.
   */
  reconfigure?: boolean | undefined;
}

const MAX_NAME_LENGTH = 4096;

// Every check comes before the member is made, so that a bad argument leaves nothing attached.
export class ObjectClass {
  /** `plan` checks the values of the `options`, and fills in their defaults. */
  constructor(
    private readonly name: string,
    private readonly options: readonly string[],
    private readonly plan: (given: Given) => ObjectSpec,
    private readonly live?: LiveOptions,
  ) {}

  /** `from` and `open` pass their result to a constructor, in place of options. */
  create(options: unknown, positional?: Given): Attachment {
    if (options instanceof Attachment) return options;
    const given = this.#read(options, positional);
    return new Attachment(checkCodec(given.codec), this.#join(given, this.plan(given), ''));
  }

  open(name: unknown, options: unknown, positional?: Given): Attachment {
    const given = this.#read(options, positional, ['reconfigure']);
    const codec = checkCodec(given.codec);
    const spec = this.plan(given);
    const { reconfigure: asked = false } = given;
    const reconfigure = checkBoolean('reconfigure', asked);
    if (typeof name !== 'string') throw wrongType('name', 'a string', name);
    if (name === '' || name.length > MAX_NAME_LENGTH) {
      throw outOfRange('name', `1 to ${MAX_NAME_LENGTH} characters long`, name);
    }
    const member = this.#join(given, spec, name);
    try {
      const request = { name, kind: this.name, wanted: spec.settings, given, reconfigure };
      reconcile(member, this.live, request);
    } catch (error) {
      member.release();
      throw error;
    }
    return new Attachment(codec, member);
  }

  from(handle: unknown, options?: unknown): Attachment {
    const codec = checkCodec(checkOptions(options, ['codec']).codec);
    const { dwcas, token } = Object(handle);
    if (dwcas !== this.name || typeof token !== 'string') {
      throw new DwcasError(
        'ERR_INVALID_HANDLE',
        `Expected the handle of a ${this.name}; received ${describe(handle)}. Send its .handle, not the object itself`,
      );
    }
    const member = Member.find(token, placeIn(Object(handle)));
    if (member.settings.kind === this.name) return new Attachment(codec, member);
    member.release();
    throw new DwcasError(
      'ERR_INVALID_HANDLE',
      `The handle names a ${member.settings.kind}, not a ${this.name}`,
    );
  }

  #join({ scope = 'process', directory }: Given, spec: ObjectSpec, name: string): Member {
    if (typeof scope !== 'string') throw wrongType('scope', 'a string', scope);
    if (scope === 'process') {
      if (directory !== undefined)
        throw outOfRange('scope', "'machine' if there is a directory", scope);
      return Member.open(this.name, spec, name, undefined);
    }
    if (scope !== 'machine') throw outOfRange('scope', "'process' or 'machine'", scope);
    if (spec.instead !== undefined) {
      throw new RangeError(
        `This ${this.name} cannot have scope 'machine'. Between processes, use ${spec.instead}`,
      );
    }
    return Member.open(this.name, spec, name, placeFor(directory, name));
  }

  #read(options: unknown, positional: Given | undefined, more: string[] = []): Given {
    const known = [...this.options, 'scope', 'directory', ...more];
    const checked = checkOptions(options, known);
    return { ...Object.fromEntries(known.map((key) => [key, checked[key]])), ...positional };
  }
}
