// A class of shared object, and the three ways to attach to one: `new`, `open` and `from`.
import { checkOptions, describe, outOfRange, wrongType } from '../arguments.js';
import { Structure } from '../bridge/protocol.js';
import { DwcasError } from '../errors.js';
import { checkCodec } from '../values/codec.js';
import { Attachment } from './attachment.js';
import { placeFor, placeIn } from './files.js';
import { type Blueprint, Member } from './member.js';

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

const MAX_NAME_LENGTH = 4096;

const A_RING = "a Queue with the 'ring' algorithm";

/** What to use between processes in place of each structure, or null if it can be used itself. */
const INSTEAD: Partial<Record<Structure, string | null>> = {
  [Structure.Ring]: null,
  [Structure.LeasedRing]: null,
  [Structure.HashTable]: null,
  [Structure.Cache]: null,
  [Structure.Mutex]: null,
  [Structure.FairSemaphore]: null,
  [Structure.UnfairSemaphore]: null,
  [Structure.SortedList]: 'a SharedSet',
  [Structure.FreeList]: 'a Queue of the numbers, or a Semaphore',
};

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
    return new Attachment(checkCodec(given.codec), this.#join(given, this.plan(given), ''));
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
    const member = this.#join(given, blueprint, name);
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
    const member = Member.find(token, placeIn(Object(handle)));
    if (member.settings.kind === this.name) return new Attachment(codec, member);
    member.release();
    throw new DwcasError(
      'ERR_INVALID_HANDLE',
      `The handle names a ${member.settings.kind}, not a ${this.name}`,
    );
  }

  #join({ scope = 'process', directory }: Given, blueprint: Blueprint, name: string): Member {
    if (typeof scope !== 'string') throw wrongType('scope', 'a string', scope);
    if (scope === 'process') {
      if (directory !== undefined)
        throw outOfRange('scope', "'machine' if there is a directory", scope);
      return Member.open(this.name, blueprint, name, undefined);
    }
    if (scope !== 'machine') throw outOfRange('scope', "'process' or 'machine'", scope);
    const instead = INSTEAD[blueprint.structure];
    if (instead !== null) {
      throw new RangeError(
        `This ${this.name} cannot have scope 'machine'. Between processes, use ${instead ?? A_RING}`,
      );
    }
    return Member.open(this.name, blueprint, name, placeFor(directory, name));
  }

  #read(options: unknown, positional: Given | undefined): Given {
    const known = [...this.options, 'scope', 'directory'];
    const checked = checkOptions(options, known);
    return { ...Object.fromEntries(known.map((key) => [key, checked[key]])), ...positional };
  }
}
