// A shape is a list of keys that objects keep coming with.
//
// It is spelled as a 64-bit id, a size, and the keys in JSON, once in each message that uses it. No
// two threads give out the same id, short of a chance match of random numbers, so a reader that
// knows the id skips the rest. Every cache here is bounded, and holds nothing but keys.
import { Buffer } from 'node:buffer';
import { getRandomValues } from 'node:crypto';
import { type ReadValues, unrollReader, unrollWriter, type WriteValues } from './unrolled.js';

/** The bytes before the JSON. */
export const SHAPE_HEADER = 12;

const MOST_KEYS = 1024;
const LONGEST_KEY = 128;
const SIGHTINGS_BEFORE_SPELLING = 3;
// Compiling costs milliseconds, and code that seldom runs is slower than the loop. So a shape is
// unrolled once so many of its properties have gone by, and only if they were such a part of all.
const PROPERTIES_BEFORE_UNROLLING = 8192;
const LEAST_UNROLLED_PART = 1 / 24;
const LISTED_CHILDREN = 6;
const MOST_BRANCHES = 1 << 15;
const MOST_CACHED_CHARACTERS = 1 << 21;
const ID_SLOTS = 1 << 13;

const nextId = getRandomValues(new Int32Array(2));

const all = { properties: 0 };

class Usage {
  private properties = 0;
  private since = all.properties;

  isDue(more: number): boolean {
    this.properties += more;
    if (this.properties < PROPERTIES_BEFORE_UNROLLING) return false;
    const part = this.properties / (all.properties - this.since);
    this.properties = 0;
    this.since = all.properties;
    return part >= LEAST_UNROLLED_PART;
  }
}

export class Shape {
  readonly keys: readonly string[];
  /** Whether a key is also one of Object.prototype's, so that assigning it might not add it. */
  readonly inherits: boolean;
  /** The last message to spell it, and how many shapes that had spelled before. */
  message = 0;
  index = 0;
  private write: WriteValues | undefined = undefined;
  private read: ReadValues | undefined = undefined;
  private spelled: Uint8Array | undefined = undefined;
  private readonly writes = new Usage();
  private readonly reads = new Usage();

  constructor(private readonly json: string) {
    this.keys = Array.from(JSON.parse(json) as unknown[], String);
    this.inherits = this.keys.some((key) => key in Object.prototype);
  }

  get spelling(): Uint8Array {
    if (this.spelled !== undefined) return this.spelled;
    const bytes = Buffer.alloc(SHAPE_HEADER + Buffer.byteLength(this.json));
    bytes.writeInt32LE(nextId[0], 0);
    bytes.writeInt32LE(nextId[1], 4);
    bytes.writeInt32LE(bytes.write(this.json, SHAPE_HEADER), 8);
    if (nextId[0]++ === -1) nextId[1]++;
    this.spelled = bytes;
    return bytes;
  }

  /** These two count a use, and return its unrolled form if it has one. */
  writer(): WriteValues | undefined {
    const { keys } = this;
    all.properties += keys.length;
    if (this.write === undefined && this.writes.isDue(keys.length)) this.write = unrollWriter(keys);
    return this.write;
  }

  reader(): ReadValues | undefined {
    const { keys } = this;
    all.properties += keys.length;
    if (this.read === undefined && this.reads.isDue(keys.length) && !this.inherits)
      this.read = unrollReader(keys);
    return this.read;
  }
}

/** A node of the writer's trie, which has a level for each key. */
class Branch {
  // The first few children are a list, which is quicker to search than a Map.
  child: Branch | undefined = undefined;
  sibling: Branch | undefined = undefined;
  children = 0;
  others: Map<string, Branch> | undefined = undefined;
  shape: Shape | undefined = undefined;
  sightings = 0;

  constructor(readonly key: string) {}

  find(key: string): Branch | undefined {
    for (let next = this.child; next !== undefined; next = next.sibling)
      if (next.key === key) return next;
    return this.others?.get(key);
  }

  add(key: string): Branch {
    const next = new Branch(key);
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
const cache = { root: new Branch(''), branches: 0, characters: 0 };

function forgetBranches(): void {
  cache.root = new Branch('');
  cache.branches = 0;
}

function shapeFor(json: string): Shape {
  let shape = byJson.get(json);
  if (shape !== undefined) return shape;
  if (cache.characters > MOST_CACHED_CHARACTERS) {
    byJson.clear();
    byId.fill(undefined);
    forgetBranches();
    cache.characters = 0;
  }
  shape = new Shape(json);
  byJson.set(json, shape);
  cache.characters += json.length + LONGEST_KEY;
  return shape;
}

// A path at most doubles with each sighting, so keys that are really data cost a branch an object.
function extend(from: Branch, keys: readonly string[], known: number): void {
  const end = Math.min(keys.length, 2 * known + 1);
  for (let i = known, branch = from; i < end && keys[i].length <= LONGEST_KEY; i++) {
    branch = branch.add(keys[i]);
    cache.branches++;
  }
  if (cache.branches > MOST_BRANCHES) forgetBranches();
}

/** The shape with these keys, once they have been seen a few times. */
export function shapeOf(keys: readonly string[]): Shape | undefined {
  if (keys.length > MOST_KEYS) return undefined;
  let branch = cache.root;
  for (let i = 0; i < keys.length; i++) {
    const next = branch.find(keys[i]);
    if (next === undefined) {
      extend(branch, keys, i);
      return undefined;
    }
    branch = next;
  }
  if (branch.shape === undefined && ++branch.sightings >= SIGHTINGS_BEFORE_SPELLING)
    branch.shape = shapeFor(JSON.stringify(keys));
  return branch.shape;
}

/** The shape that is spelled from `at` to `end`. */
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
