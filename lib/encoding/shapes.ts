// A shape is a list of keys that many objects have in common.
//
// Each message that uses a shape defines it once, as a 64-bit id, a size, and the keys in JSON. No
// two threads give out the same id, short of a chance match of random numbers, so a reader that
// knows the id skips the rest. Every cache here is bounded, and holds nothing but keys.
import { Buffer } from 'node:buffer';
import { getRandomValues } from 'node:crypto';
import { type ReadValues, unrollReader, unrollWriter, type WriteValues } from './unrolled.js';

/** The bytes of a shape's definition that come before the JSON: the id and the size. */
export const SHAPE_HEADER = 12;

const MOST_KEYS = 1024;
const LONGEST_KEY = 128;
const USES_BEFORE_SHAPE = 3;
// Compiling costs milliseconds, and code that seldom runs is slower than the loop. So a shape is
// unrolled only after this many of its properties have been handled.
const PROPERTIES_BEFORE_UNROLLING = 8192;
// To be unrolled, a shape must also account for this part of all the properties handled meanwhile.
const LEAST_UNROLLED_PART = 1 / 24;
const LISTED_CHILDREN = 6;
const MOST_NODES = 1 << 15;
const MOST_CACHED_CHARACTERS = 1 << 21;
const ID_SLOTS = 1 << 13;

const nextId = getRandomValues(new Int32Array(2));

const totals = { properties: 0 };

class Usage {
  private properties = 0;
  private since = totals.properties;

  shouldUnroll(more: number): boolean {
    this.properties += more;
    if (this.properties < PROPERTIES_BEFORE_UNROLLING) return false;
    const part = this.properties / (totals.properties - this.since);
    this.properties = 0;
    this.since = totals.properties;
    return part >= LEAST_UNROLLED_PART;
  }
}

export class Shape {
  readonly keys: readonly string[];
  /** Whether a key is also one of Object.prototype's, so that assigning it might not add it. */
  readonly inherits: boolean;
  /** The number of the last message that defined this shape. */
  message = 0;
  /** The shape's index among those that `message` defined. */
  index = 0;
  private write: WriteValues | undefined = undefined;
  private read: ReadValues | undefined = undefined;
  private encoded: Uint8Array | undefined = undefined;
  private readonly writes = new Usage();
  private readonly reads = new Usage();

  constructor(private readonly json: string) {
    this.keys = Array.from(JSON.parse(json) as unknown[], String);
    this.inherits = this.keys.some((key) => key in Object.prototype);
  }

  get definition(): Uint8Array {
    if (this.encoded !== undefined) return this.encoded;
    const bytes = Buffer.alloc(SHAPE_HEADER + Buffer.byteLength(this.json));
    bytes.writeInt32LE(nextId[0], 0);
    bytes.writeInt32LE(nextId[1], 4);
    bytes.writeInt32LE(bytes.write(this.json, SHAPE_HEADER), 8);
    if (nextId[0]++ === -1) nextId[1]++;
    this.encoded = bytes;
    return bytes;
  }

  /** Counts one object written, and returns the unrolled writer if the shape has earned one. */
  writer(): WriteValues | undefined {
    const { keys } = this;
    totals.properties += keys.length;
    if (this.write === undefined && this.writes.shouldUnroll(keys.length))
      this.write = unrollWriter(keys);
    return this.write;
  }

  /** Counts one object read, and returns the unrolled reader if the shape has earned one. */
  reader(): ReadValues | undefined {
    const { keys } = this;
    totals.properties += keys.length;
    if (this.read === undefined && this.reads.shouldUnroll(keys.length) && !this.inherits)
      this.read = unrollReader(keys);
    return this.read;
  }
}

/** A node of the writer's trie, which has a level for each key. */
class TrieNode {
  // The first few children are a list, which is quicker to search than a Map.
  child: TrieNode | undefined = undefined;
  sibling: TrieNode | undefined = undefined;
  children = 0;
  others: Map<string, TrieNode> | undefined = undefined;
  shape: Shape | undefined = undefined;
  timesSeen = 0;

  constructor(readonly key: string) {}

  find(key: string): TrieNode | undefined {
    for (let next = this.child; next !== undefined; next = next.sibling)
      if (next.key === key) return next;
    return this.others?.get(key);
  }

  add(key: string): TrieNode {
    const next = new TrieNode(key);
    if (++this.children <= LISTED_CHILDREN) {
      next.sibling = this.child;
      this.child = next;
    } else {
      this.others ??= new Map();
      this.others.set(key, next);
    }
    return next;
  }
}

const byJson = new Map<string, Shape>();
const ids = new Int32Array(2 * ID_SLOTS);
const byId = new Array<Shape | undefined>(ID_SLOTS).fill(undefined);
const cache = { root: new TrieNode(''), nodes: 0, characters: 0 };

function clearTrie(): void {
  cache.root = new TrieNode('');
  cache.nodes = 0;
}

function shapeFor(json: string): Shape {
  let shape = byJson.get(json);
  if (shape !== undefined) return shape;
  if (cache.characters > MOST_CACHED_CHARACTERS) {
    byJson.clear();
    byId.fill(undefined);
    clearTrie();
    cache.characters = 0;
  }
  shape = new Shape(json);
  byJson.set(json, shape);
  cache.characters += json.length + LONGEST_KEY;
  return shape;
}

// Adds nodes for some of the keys after the `known` ones. A path at most doubles each time, so an
// object whose keys are data, and never recur, adds one node and not one for every key.
function extend(from: TrieNode, keys: readonly string[], known: number): void {
  const end = Math.min(keys.length, 2 * known + 1);
  for (let i = known, node = from; i < end && keys[i].length <= LONGEST_KEY; i++) {
    node = node.add(keys[i]);
    cache.nodes++;
  }
  if (cache.nodes > MOST_NODES) clearTrie();
}

/** The shape with these keys, once they have been seen a few times. */
export function shapeOf(keys: readonly string[]): Shape | undefined {
  if (keys.length > MOST_KEYS) return undefined;
  let node = cache.root;
  for (let i = 0; i < keys.length; i++) {
    const next = node.find(keys[i]);
    if (next === undefined) {
      extend(node, keys, i);
      return undefined;
    }
    node = next;
  }
  if (node.shape === undefined && ++node.timesSeen >= USES_BEFORE_SHAPE)
    node.shape = shapeFor(JSON.stringify(keys));
  return node.shape;
}

/** The shape whose definition lies from `at` to `end`. */
export function shapeAt(bytes: Buffer, view: DataView, at: number, end: number): Shape {
  const low = view.getInt32(at, true);
  const high = view.getInt32(at + 4, true);
  const slot = low & (ID_SLOTS - 1);
  const known = byId[slot];
  if (known !== undefined && ids[2 * slot] === low && ids[2 * slot + 1] === high) return known;
  const shape = shapeFor(bytes.toString('utf8', at + SHAPE_HEADER, end));
  byId[slot] = shape;
  ids[2 * slot] = low;
  ids[2 * slot + 1] = high;
  return shape;
}
