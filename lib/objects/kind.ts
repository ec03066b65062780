// A class of shared object, and the three ways to attach to one: `new`, `open` and `from`.
import { checkOptions, describe, outOfRange, wrongType } from '../arguments.js';
import { DwcasError } from '../errors.js';
import { checkCodec } from '../values/codec.js';
import { Attachment } from './attachment.js';
import { type Blueprint, Member } from './member.js';

/** Options whose names have been checked, beside any positional arguments. */
export type Given = Partial<Record<string, unknown>>;

const MAX_NAME_LENGTH = 4096;

// Every check comes before the member is made, so that a bad argument leaves nothing attached.
export class Kind {
  /** `plan` checks the values of the `options`, and fills in their defaults. */
  constructor(
    private readonly name: string,
    private readonly options: readonly string[],
    private readonly plan: (given: Given) => Blueprint,
  ) {}

  /** `from` and `open` pass their result to a constructor, in place of options. */
  create(options: unknown, positional?: Given): Attachment {
    if (options instanceof Attachment) return options;
    const given = this.#read(options, positional);
    return new Attachment(checkCodec(given.codec), Member.open(this.name, this.plan(given)));
  }

  /** Only the options that are given must match those of an existing object. */
  open(name: unknown, options: unknown, positional?: Given): Attachment {
    const given = this.#read(options, positional);
    const codec = checkCodec(given.codec);
    const blueprint = this.plan(given);
    if (typeof name !== 'string') throw wrongType('name', 'a string', name);
    if (name === '' || name.length > MAX_NAME_LENGTH) {
      throw outOfRange('name', `1 to ${MAX_NAME_LENGTH} characters long`, name);
    }
    const member = Member.open(this.name, blueprint, name);
    for (const [option, wanted] of Object.entries({ kind: this.name, ...blueprint.settings })) {
      const actual = member.settings[option];
      if (actual === wanted || (option !== 'kind' && given[option] === undefined)) continue;
      member.release();
      throw new DwcasError(
        'ERR_OPTIONS_CONFLICT',
        `${describe(name)} exists with ${option} ${actual}, not ${wanted}`,
      );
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
    const member = Member.find(token);
    if (member.settings.kind === this.name) return new Attachment(codec, member);
    member.release();
    throw new DwcasError(
      'ERR_INVALID_HANDLE',
      `The handle names a ${member.settings.kind}, not a ${this.name}`,
    );
  }

  #read(options: unknown, positional: Given | undefined): Given {
    const checked = checkOptions(options, this.options);
    return { ...Object.fromEntries(this.options.map((key) => [key, checked[key]])), ...positional };
  }
}
