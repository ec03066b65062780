// The three ways to get a container, set or map: `new`, `open` and `from`.
import { checkOptions } from './arguments.js';
import { Attachment } from './attachment.js';
import type { Blueprint } from './link.js';
import { checkCodec } from './values/codec.js';

/** A class of object: its name, its options, and what they ask native code to build. */
export interface Design {
  readonly kind: string;
  readonly options: readonly string[];
  plan(options: Partial<Record<string, unknown>>): Blueprint;
}

// The codec is checked first, so that a bad one leaves nothing attached.
function withCodec(given: unknown, attach: () => Attachment): Attachment {
  const codec = checkCodec(given);
  return Object.assign(attach(), { codec });
}

/** `from` and `open` pass their result to a constructor, in place of options. */
export const Setup = {
  create(design: Design, options: unknown): Attachment {
    if (options instanceof Attachment) return options;
    const given = checkOptions(options, design.options);
    return withCodec(given.codec, () => Attachment.create(design.plan(given)));
  },

  open(design: Design, name: string, options: unknown): Attachment {
    const given = checkOptions(options, design.options);
    return withCodec(given.codec, () => Attachment.open(name, design.plan(given), given));
  },

  from({ kind }: Design, handle: unknown, options?: unknown): Attachment {
    return withCodec(checkOptions(options, ['codec']).codec, () => Attachment.from(handle, kind));
  },
};
