// Numbers the objects of one message, so that a second mention can refer to the first.
import { overLimit } from '../errors.js';
import { MAX_OBJECTS } from './format.js';

// Searching this many is quicker than hashing.
const SEARCHED = 128;

export class Seen {
  private root: object | undefined = undefined;
  private first: object[] | undefined = undefined;
  private count = 0;
  private later: Set<object> | undefined = undefined;
  /** Takes the place of `later` once one of those is met again, which is rare. */
  private numbers: Map<object, number> | undefined = undefined;

  /** The object's number if it has been met before. Otherwise it is given one, and this is -1. */
  meet(object: object): number {
    const { first, count } = this;
    if (count >= SEARCHED) return this.meetLater(object);
    if (count === 0) {
      this.root = object;
    } else if (first === undefined) {
      if (object === this.root) return 0;
      // A new list is young, so that storing in it is cheap.
      this.first = [this.root as object, object];
    } else {
      const number = first.indexOf(object);
      if (number !== -1) return number;
      first.push(object);
    }
    this.count++;
    return -1;
  }

  clear(): void {
    this.root = undefined;
    this.first = undefined;
    this.count = 0;
    this.later = undefined;
    this.numbers = undefined;
  }

  private meetLater(object: object): number {
    if (this.count === MAX_OBJECTS)
      throw overLimit(`A value can hold at most ${MAX_OBJECTS} objects`);
    if (this.numbers === undefined) {
      this.later ??= new Set(this.first);
      if (this.later.add(object).size > this.count) {
        this.count++;
        return -1;
      }
      this.numbers = new Map();
      for (const known of this.later) this.numbers.set(known, this.numbers.size);
    }
    const number = this.numbers.get(object);
    if (number !== undefined) return number;
    this.numbers.set(object, this.count++);
    return -1;
  }
}
