// The Michael-Scott queue and the Treiber stack on Atomics, for numbers. A link is one Int32: a
// 15-bit node under a 17-bit count, since 64-bit Atomics allocate a bigint. As in dwcas, each
// thread keeps a batch of free nodes, the shared words have cache lines of their own, and the loser
// of a race backs off.
import { spin } from '../contestants/styles.mjs';

const [HEAD, TAIL, FREE, NODES] = [0, 32, 64, 96];
const NODE = 0x7fff;
const BATCH = 64;
const SPARE = 16 * BATCH;

// A node is its link, the next node in its batch, and a value. A free batch links to the next.
const linkOf = (word) => NODES + 4 * (word & NODE);
const slotOf = (word) => (linkOf(word) >> 1) + 1;
const then = (seen, word) => ((seen | NODE) + 1) | (word & NODE);

const yieldLine = (losses) => spin(1000 << Math.min(losses, 3));

class Pooled {
  static allocate(capacity) {
    const count = capacity + SPARE;
    const buffer = new SharedArrayBuffer(4 * linkOf(count + 2));
    const pool = new Pooled(buffer);
    for (let node = 2; node < count + 2; node++) pool.release(node);
    return buffer;
  }

  constructor(buffer) {
    this.words = new Int32Array(buffer);
    this.values = new Float64Array(buffer);
    this.cache = 0;
    this.cached = 0;
  }

  swap(index, seen, word) {
    return Atomics.compareExchange(this.words, index, seen, then(seen, word)) === seen;
  }

  relink(node, word) {
    this.words[linkOf(node)] = then(this.words[linkOf(node)], word);
  }

  link(top, node) {
    for (let losses = 0; ; yieldLine(losses++)) {
      const seen = this.words[top];
      this.relink(node, seen);
      if (this.swap(top, seen, node)) return;
    }
  }

  unlink(top) {
    for (let losses = 0; ; yieldLine(losses++)) {
      const seen = Atomics.load(this.words, top);
      if ((seen & NODE) === 0 || this.swap(top, seen, this.words[linkOf(seen)])) return seen & NODE;
    }
  }

  acquire() {
    const node = this.cached === 0 ? this.unlink(FREE) : this.cache;
    if (node === 0) return 0;
    this.cached = (this.cached || BATCH) - 1;
    this.cache = this.words[linkOf(node) + 1];
    return node;
  }

  release(node) {
    if (this.cached === BATCH) {
      this.link(FREE, this.cache);
      this.cached = 0;
    }
    this.words[linkOf(node) + 1] = this.cache;
    this.cache = node;
    this.cached++;
  }
}

export class AtomicsStack extends Pooled {
  tryPush(value) {
    const node = this.acquire();
    if (node === 0) return false;
    this.values[slotOf(node)] = value;
    this.link(HEAD, node);
    return true;
  }

  tryPop() {
    const node = this.unlink(HEAD);
    if (node === 0) return undefined;
    this.release(node);
    return this.values[slotOf(node)];
  }
}

export class AtomicsQueue extends Pooled {
  static allocate(capacity) {
    const buffer = Pooled.allocate(capacity);
    const words = new Int32Array(buffer);
    words[HEAD] = words[TAIL] = 1;
    return buffer;
  }

  tryPush(value) {
    const { words } = this;
    const node = this.acquire();
    if (node === 0) return false;
    this.values[slotOf(node)] = value;
    this.relink(node, 0);
    for (let losses = 0; ; yieldLine(losses++)) {
      const tail = Atomics.load(words, TAIL);
      const next = Atomics.load(words, linkOf(tail));
      if (Atomics.load(words, TAIL) !== tail) continue;
      const appended = (next & NODE) === 0 && this.swap(linkOf(tail), next, node);
      if (appended || (next & NODE) !== 0) this.swap(TAIL, tail, appended ? node : next);
      if (appended) return true;
    }
  }

  tryPop() {
    const { words } = this;
    for (let losses = 0; ; yieldLine(losses++)) {
      const head = Atomics.load(words, HEAD);
      const next = Atomics.load(words, linkOf(head));
      // A second item shows that the tail has moved on, without a look at its cache line.
      const tail = (words[linkOf(next)] & NODE) === 0 ? Atomics.load(words, TAIL) : 0;
      if (Atomics.load(words, HEAD) !== head) continue;
      if ((next & NODE) === 0) return undefined;
      if ((tail & NODE) === (head & NODE)) this.swap(TAIL, tail, next);
      const value = this.values[slotOf(next)];
      if (!this.swap(HEAD, head, next)) continue;
      this.release(head & NODE);
      return value;
    }
  }
}
