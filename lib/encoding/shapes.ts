// A shape is an object's list of keys, as 32-bit words: a hash, a count of words, and the list in
// JSON. Every message spells its shapes out, since any thread may read it. Both ends keep bounded
// caches, so a familiar shape costs a copy to write and a comparison to read.

export const MAX_SHAPE_KEYS = 32;

const CACHE_SIZE = 1024;
const SHAPES_PER_KEY = 16;
const LONGEST_CACHED_WORDS = 256;
const USES_BEFORE_COMPILING = 32;

interface WrittenShape {
  readonly keys: readonly string[];
  readonly words: Int32Array;
}

const writtenByLastKey = new Map<string, WrittenShape[]>();

function sameKeys(left: readonly string[], right: readonly string[]): boolean {
  if (left.length !== right.length) return false;
  for (let i = 0; i < left.length; i++) if (left[i] !== right[i]) return false;
  return true;
}

function spell(keys: readonly string[]): Int32Array {
  const json = Buffer.from(JSON.stringify(keys));
  const words = new Int32Array(2 + Math.ceil(json.length / 4));
  new Uint8Array(words.buffer, 8).fill(0x20).set(json);
  words[1] = words.length - 2;
  words[0] = words.reduce((hash, word) => Math.imul(hash ^ word ^ (hash >>> 15), 0x9e3779b1)) >>> 8;
  return words;
}

export function shapeWords(keys: readonly string[]): Int32Array {
  const lastKey = keys[keys.length - 1];
  const known = writtenByLastKey.get(lastKey) ?? [];
  for (let i = 0; i < known.length; i++) if (sameKeys(known[i].keys, keys)) return known[i].words;
  const words = spell(keys);
  if (words.length <= LONGEST_CACHED_WORDS) {
    if (writtenByLastKey.size === CACHE_SIZE) writtenByLastKey.clear();
    if (known.push({ keys, words }) > SHAPES_PER_KEY) known.shift();
    writtenByLastKey.set(lastKey, known);
  }
  return words;
}

export interface ValueSource {
  /** Gives the object its number. */
  begin(object: object): void;
  value(): unknown;
}

type Builder = (source: ValueSource) => object;

/** Adds an own property, whatever setters or frozen members the prototype has. */
export function defineOwn(object: object, key: string, value: unknown, enumerable = true): void {
  if (enumerable && !(key in object)) (object as Record<string, unknown>)[key] = value;
  else
    Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

// An object literal is several times faster to make than an object built key by key. The keys go
// in as JSON string literals, so no data becomes code.
function compile(keys: readonly string[]): Builder | undefined {
  if (keys.includes('__proto__')) return undefined;
  const names = keys.map((key) => JSON.stringify(key));
  const literal = names.map((name) => `${name}:null`).join();
  const stores = names.map((name) => `o[${name}]=s.value();`).join('');
  try {
    return new Function('s', `const o={${literal}};s.begin(o);${stores}return o`) as Builder;
  } catch {
    return undefined; // Code generation is disallowed here.
  }
}

export class ReadShape {
  readonly words: Int32Array;
  readonly #keys: readonly string[];
  #uses = 0;
  #compiled: Builder | undefined;

  constructor(json: Buffer) {
    this.words = new Int32Array(new Uint8Array(json).buffer);
    this.#keys = Array.from(JSON.parse(json.toString()) as unknown[], String);
  }

  build(source: ValueSource): object {
    if (this.#compiled !== undefined) return this.#compiled(source);
    if (++this.#uses === USES_BEFORE_COMPILING) this.#compiled = compile(this.#keys);
    const object = {};
    source.begin(object);
    for (const key of this.#keys) defineOwn(object, key, source.value());
    return object;
  }
}

const readByHash: (ReadShape | undefined)[] = new Array(CACHE_SIZE).fill(undefined);

function isAt(words: Int32Array, view: DataView, at: number): boolean {
  if (words.length !== view.getInt32(at + 4, true)) return false;
  for (let i = 0; i < words.length; i++)
    if (words[i] !== view.getInt32(at + 8 + 4 * i, true)) return false;
  return true;
}

export function readShape(bytes: Buffer, view: DataView, at: number): ReadShape {
  const index = view.getUint32(at, true) % CACHE_SIZE;
  const known = readByHash[index];
  if (known !== undefined && isAt(known.words, view, at)) return known;
  const shape = new ReadShape(bytes.subarray(at + 8, at + 8 + 4 * view.getUint32(at + 4, true)));
  if (shape.words.length <= LONGEST_CACHED_WORDS) readByHash[index] = shape;
  return shape;
}
