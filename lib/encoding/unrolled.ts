// Loops over one shape's keys, unrolled into functions of their own. Each load and store then meets
// a single key and layout, which V8 makes several times faster than one that meets them all.
//
// The source depends only on how many keys there are. The keys themselves are passed in as data.

export interface ValueSink {
  number(value: number): void;
  text(value: string): void;
  /** `value` has been read from `object[key]`. */
  property(object: object, key: string, value: unknown, depth: number): void;
}

export interface ValueSource {
  /** Numbers the object, so that later values in the message can refer to it. */
  begin(object: object): void;
  value(): unknown;
}

export type WriteValues = (sink: ValueSink, object: object, depth: number) => void;
export type ReadValues = new (source: ValueSource) => object;

// Makes each source unique. V8 shares type feedback between functions with the same source, and each
// would then meet many layouts again.
let serial = 0;
let allowed = true;

function unroll<F>(keys: readonly string[], source: (names: string[]) => string) {
  if (!allowed) return undefined;
  const names = keys.map((_, index) => `k${index}`);
  try {
    const body = `'use strict';const[${names}]=keys;return ${source(names)}//${serial++}`;
    return new Function('keys', body)(keys) as F;
  } catch {
    allowed = false; // Compiling is forbidden, as by --disallow-code-generation-from-strings.
    return undefined;
  }
}

export function unrollWriter(keys: readonly string[]): WriteValues | undefined {
  const step = (key: string): string =>
    `v=o[${key}];typeof v==='number'?s.number(v):typeof v==='string'?s.text(v):s.property(o,${key},v,d);`;
  return unroll(keys, (names) => `(s,o,d)=>{let v;${names.map(step).join('')}}`);
}

/**
 * The reader assigns each key, so none may be a key of Object.prototype. It is a constructor because
 * V8 then gives its objects room for every property inline.
 */
export function unrollReader(keys: readonly string[]): ReadValues | undefined {
  const step = (key: string): string => `this[${key}]=s.value();`;
  const read = unroll<ReadValues>(
    keys,
    (names) => `function(s){s.begin(this);${names.map(step).join('')}}`,
  );
  return read && Object.assign(read, { prototype: Object.prototype });
}
