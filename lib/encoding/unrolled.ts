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
  /** Gives the object its number. */
  begin(object: object): void;
  value(): unknown;
}

export type WriteValues = (sink: ValueSink, object: object, depth: number) => void;
export type ReadValues = (source: ValueSource) => object;

// V8 shares what it has learned between functions with the same source.
let serial = 0;

function unroll<F>(keys: readonly string[], extra: unknown, source: (names: string[]) => string) {
  const names = keys.map((_, index) => `k${index}`);
  try {
    const body = `'use strict';const[${names}]=keys,x=extra;return ${source(names)}//${serial++}`;
    return new Function('keys', 'extra', body)(keys, extra) as F;
  } catch {
    return undefined; // Code generation is disallowed here.
  }
}

export function unrollWriter(keys: readonly string[]): WriteValues | undefined {
  const step = (key: string): string =>
    `v=o[${key}];typeof v==='number'?s.number(v):typeof v==='string'?s.text(v):s.property(o,${key},v,d);`;
  return unroll(keys, undefined, (names) => `(s,o,d)=>{let v;${names.map(step).join('')}}`);
}

export function unrollReader(keys: readonly string[]): ReadValues | undefined {
  // Parsing gives an object with room for every key in itself, and a copy has the same layout.
  const template = JSON.parse(`{${keys.map((key) => `${JSON.stringify(key)}:null`)}}`);
  const step = (key: string): string => `o[${key}]=s.value();`;
  return unroll(
    keys,
    template,
    (names) => `s=>{const o={...x};s.begin(o);${names.map(step).join('')}return o}`,
  );
}
