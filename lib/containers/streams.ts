// Object-mode streams on a container.
import { Readable, Writable } from 'node:stream';
import { Status, Tag } from '../bridge/generated/constants.js';
import { header, native } from '../bridge/index.js';
import { CONSTANTS } from '../values/pack.js';
import { MISS } from '../waiting/options.js';
import { turnIsOverdue } from '../waiting/turn.js';
import { watch } from '../waiting/watch.js';
import type { Consumer } from './consumer.js';
import type { Producer } from './producer.js';

function nullItem(): TypeError {
  return new TypeError('The next item is null, which a Node stream cannot carry');
}

// Whatever a Readable has buffered is lost when it is destroyed. So this one buffers nothing: it
// takes each item inside the `read` that emits it, and otherwise only watches.
export class ItemReadable<T> extends Readable {
  readonly #consumer: Consumer<T>;
  readonly #destroyed = new AbortController();
  #watching = false;
  #ended = false;

  constructor(consumer: Consumer<T>) {
    super({ objectMode: true, read() {} });
    this.#consumer = consumer;
  }

  override read(size?: number): unknown {
    if (this.destroyed || this.#ended || this.readableLength > 0) return super.read(size);
    const late = size !== 0 && turnIsOverdue();
    const item = size === 0 || late ? undefined : this.#take();
    if (item === undefined) {
      this.#watch(late);
      return super.read(size);
    }
    this.emit('data', item);
    return item;
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#destroyed.abort();
    done(error);
  }

  #take(): T | undefined {
    try {
      const status = native.peek(this.#consumer.attachment.slot);
      if (status === Status.Empty) return undefined;
      const isConstant = status === Status.Ok && header.tag() === Tag.Constant;
      const item =
        isConstant && CONSTANTS[header.number()] === null ? null : this.#consumer.tryPop(false);
      if (item === null) throw nullItem();
      return item;
    } catch (error) {
      this.destroy(error as Error);
      return undefined;
    }
  }

  #watch(late: boolean): void {
    if (this.#watching || this.destroyed) return;
    this.#watching = true;
    const look = (): Status | typeof MISS => {
      const status = native.peek(this.#consumer.attachment.slot);
      return status === Status.Empty ? MISS : status;
    };
    const limits = { timeout: Infinity, signal: this.#destroyed.signal };
    watch([this.#consumer.attachment], look, limits, late).then(
      (status) => this.#announce(status),
      (error) => this.destroy(error),
    );
  }

  #announce(status: Status): void {
    this.#watching = false;
    if (this.destroyed) return;
    if (status === Status.Closed) {
      this.#ended = true;
      this.push(null);
      return;
    }
    this.emit('readable');
    while (this.readableFlowing && this.read() !== null);
  }
}

export function itemWritable<T>(producer: Producer<T>, close: (() => void) | undefined): Writable {
  const destroyed = new AbortController();
  const limits = { timeout: Infinity, signal: destroyed.signal };
  const push = async (value: T): Promise<void> => producer.push(value, limits);
  return new Writable({
    objectMode: true,
    write(value, _encoding, done) {
      push(value).then(() => done(), done);
    },
    final(done) {
      close?.();
      done();
    },
    destroy(error, done) {
      destroyed.abort(error ?? undefined);
      done(error);
    },
  });
}
