// Numbers the objects of one message, so that a second mention can refer to the first.
import { overLimit } from '../errors.js';
import { MAX_OBJECTS } from './format.js';

// Up to this many objects, searching a list is quicker than hashing.
const MOST_LISTED = 128;

export class Seen {
  private root: object | undefined = undefined;
  private listed: object[] | undefined = undefined;
  private count = 0;
  private hashed: Set<object> | undefined = undefined;
  /** Replaces `hashed`, which has no numbers, in the rare large message where an object recurs. */
  private numbers: Map<object, number> | undefined = undefined;

  /** Returns the object's number if it has one. Otherwise numbers it, and returns -1. */
  visit(object: object): number {
    const { listed, count } = this;
    if (count >= MOST_LISTED) return this.visitHashed(object);
    if (count === 0) {
      this.root = object;
    } else if (listed === undefined) {
      if (object === this.root) return 0;
      // A new list for each message is in V8's young generation, where stores cost the collector less.
      this.listed = [this.root as object, object];
    } else {
      const number = listed.indexOf(object);
      if (number !== -1) return number;
      listed.push(object);
    }
    this.count++;
    return -1;
  }

  clear(): void {
    this.root = undefined;
    this.listed = undefined;
    this.count = 0;
    this.hashed = undefined;
    this.numbers = undefined;
  }

  private visitHashed(object: object): number {
    if (this.count === MAX_OBJECTS)
      throw overLimit(`A value can hold at most ${MAX_OBJECTS} objects`);
    if (this.numbers === undefined) {
      this.hashed ??= new Set(this.listed);
      if (this.hashed.add(object).size > this.count) {
        this.count++;
        return -1;
      }
      this.numbers = new Map();
      for (const known of this.hashed) this.numbers.set(known, this.numbers.size);
    }
    const number = this.numbers.get(object);
    if (number !== undefined) return number;
    this.numbers.set(object, this.count++);
    return -1;
  }
}
