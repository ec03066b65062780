// The three ways to get a container, set or map: `new`, `open` and `from`.
import { checkOptions } from './arguments.js';
import { Attachment } from './attachment.js';
import type { Blueprint } from './link.js';
import { type Codec, checkCodec } from './values/codec.js';

/** A class of object: its name, its options, and what they ask native code to build. */
export interface Design {
  readonly kind: string;
  readonly options: readonly string[];
  plan(options: Partial<Record<string, unknown>>): Blueprint;
}

/** An attachment and its codec. `from` and `open` pass one to a constructor in place of options. */
export class Setup<T> {
  private constructor(
    readonly codec: Codec<T> | undefined,
    readonly attachment: Attachment,
  ) {}

  static create<T>(design: Design, options: unknown): Setup<T> {
    if (options instanceof Setup) return options;
    const given = checkOptions(options, design.options);
    return new Setup(checkCodec<T>(given.codec), Attachment.create(design.plan(given)));
  }

  static open<T>(design: Design, name: string, options: unknown): Setup<T> {
    const given = checkOptions(options, design.options);
    return new Setup(checkCodec<T>(given.codec), Attachment.open(name, design.plan(given), given));
  }

  static from<T>({ kind }: Design, handle: unknown, options?: unknown): Setup<T> {
    const { codec } = checkOptions(options, ['codec']);
    return new Setup(checkCodec<T>(codec), Attachment.from(handle, kind));
  }
}
