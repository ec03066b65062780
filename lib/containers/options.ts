import { checkInteger, checkOptions, outOfRange, wrongType } from '../arguments.js';
import { Attachment } from '../attachment.js';
import type { Blueprint } from '../link.js';
import { Limit, Structure } from '../protocol.js';
import type { Codec } from './parcel.js';

/** Options of `from`. */
export interface AttachOptions<T> {
  /** Encodes this attachment's items. Every attachment that pops them needs it too. */
  codec?: Codec<T> | undefined;
}

/** Options of a queue or a stack. */
export interface ContainerOptions<T, Algorithm> extends AttachOptions<T> {
  /** The default is `'ring'` for a queue and `'treiber'` for a stack. */
  algorithm?: Algorithm | undefined;
  /** The most items it holds: 16,384 by default. Linked algorithms also take `Infinity`. */
  capacity?: number | undefined;
  /** The most bytes of strings, byte arrays and objects that it holds: 64 MiB by default. */
  maxBytes?: number | undefined;
}

/** A class of container. The first algorithm is the default. */
export interface Flavours {
  readonly kind: string;
  readonly algorithms: Readonly<Record<string, Structure>>;
}

const DEFAULT_CAPACITY = 16_384;
const DEFAULT_MAX_BYTES = 64 * 2 ** 20;
// A container of infinite capacity may have a node for each this many of its maxBytes.
const BYTES_PER_NODE = 32;

function checkCodec<T>(codec: unknown): Codec<T> | undefined {
  const { encode, decode } = Object(codec);
  if (codec === undefined || (typeof encode === 'function' && typeof decode === 'function'))
    return codec as Codec<T> | undefined;
  throw wrongType('codec', 'an object with encode and decode methods', codec);
}

function plan(
  { kind, algorithms }: Flavours,
  options: Partial<Record<string, unknown>>,
): Blueprint {
  const names = Object.keys(algorithms);
  const {
    algorithm = names[0],
    capacity = DEFAULT_CAPACITY,
    maxBytes = DEFAULT_MAX_BYTES,
  } = options;
  if (typeof algorithm !== 'string') throw wrongType('algorithm', 'a string', algorithm);
  if (!names.includes(algorithm))
    throw outOfRange('algorithm', `one of ${names.join(', ')}`, algorithm);
  const structure = algorithms[algorithm];
  const limit = checkInteger('maxBytes', maxBytes, 1, Limit.MaxBytes);
  const count =
    capacity === Infinity && structure !== Structure.Ring
      ? Math.min(Math.ceil(limit / BYTES_PER_NODE), Limit.Capacity)
      : checkInteger('capacity', capacity, 1, Limit.Capacity);
  // As text, because JSON has no Infinity.
  return {
    settings: { kind, algorithm, capacity: `${capacity}`, maxBytes: limit },
    structure,
    count,
    limit,
  };
}

/** An attachment and its codec. `from` and `open` pass one to a constructor in place of options. */
export class Setup<T> {
  private constructor(
    readonly codec: Codec<T> | undefined,
    readonly attachment: Attachment,
  ) {}

  static create<T>(flavours: Flavours, options: unknown): Setup<T> {
    return options instanceof Setup ? options : Setup.#build(flavours, options, Attachment.create);
  }

  static open<T>(flavours: Flavours, name: string, options: unknown): Setup<T> {
    return Setup.#build(flavours, options, (blueprint, given) =>
      Attachment.open(name, blueprint, given),
    );
  }

  static from<T>({ kind }: Flavours, handle: unknown, options: unknown): Setup<T> {
    return new Setup(
      checkCodec<T>(checkOptions(options, ['codec']).codec),
      Attachment.from(handle, kind),
    );
  }

  static #build<T>(
    flavours: Flavours,
    options: unknown,
    attach: (blueprint: Blueprint, given: object) => Attachment,
  ): Setup<T> {
    const given = checkOptions(options, ['algorithm', 'capacity', 'maxBytes', 'codec']);
    return new Setup(checkCodec<T>(given.codec), attach(plan(flavours, given), given));
  }
}
