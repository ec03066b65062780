// Streams on a container, and pushes of many values.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { spawn } from '../support/threads.mjs';
import { range } from './subjects.mjs';

const sorted = (list) => list.toSorted((a, b) => a - b);

export default {
  async 'streams in and out with back-pressure, and closes at the end'({ make, fifo }) {
    const container = make({ capacity: 3 });
    let read = 0;
    const source = Readable.from(range(300)).on('data', () => read++);
    const writing = pipeline(source, container.writable());
    await setTimeout(5);
    assert.ok(read < 40, 'The writable took more than it could push');
    const seen = [];
    const write = (item, _, done) => globalThis.setImmediate(() => done(null, seen.push(item)));
    await pipeline(container.readable(), new Writable({ objectMode: true, write }));
    await writing;
    assert.deepEqual(fifo ? seen : sorted(seen), range(300));

    const open = make();
    await pipeline(['a'], open.writable({ close: false }));
    await assert.rejects(pipeline([() => {}], open.writable()), { name: 'DataCloneError' });
    assert.deepEqual([open.closed, open.tryPop()], [false, 'a']);
  },

  async 'loses no item that a destroyed readable has not emitted'({ make }) {
    const readers = [
      async (stream, seen) => {
        for await (const item of stream) if (seen.push(item) === 2) break;
      },
      (stream, seen) => stream.on('data', (item) => seen.push(item) === 2 && stream.destroy()),
      (stream, seen) => stream.on('data', (item) => seen.push(item) === 2 && stream.pause()),
      (stream, seen) => stream.once('readable', () => seen.push(stream.read(), stream.read())),
    ];
    for (const read of readers) {
      const container = make();
      const [stream, seen] = [container.readable(), []];
      const reading = read(stream, seen);
      await setImmediate();
      container.tryPushMany(range(9));
      while (seen.length < 2) await setTimeout(1);
      await reading;
      stream.destroy();
      assert.deepEqual(
        [seen.length, sorted([...seen, ...container.tryPopMany(99)])],
        [2, range(9)],
      );
    }
  },

  async 'leaves a null, which would end a readable, and lets timers run beside one'({ make }) {
    const container = make();
    container.tryPush(null);
    const [error] = await once(container.readable().resume(), 'error');
    assert.deepEqual([error.name, container.tryPop()], ['TypeError', null]);
    container.tryPush(false);
    const endless = container.readable().on('data', (item) => container.tryPush(item));
    await setTimeout(5);
    endless.destroy();
    assert.deepEqual(container.tryPopMany(9), [false]);
  },

  async 'pushes many values as they were, waiting until all are in'({ make, fifo }) {
    const container = make({ capacity: 3 });
    const worker = spawn(({ shared }) => [...shared], { handle: container.handle });
    const values = [1, null, -2n, 'é', '€', Uint8Array.of(1), { n: 1 }, 'x'.repeat(70_000), true];
    const expected = [...structuredClone(values), ...range(50), ...range(50)];
    const first = container.pushMany(values);
    values[6].n = values[5][0] = 9;
    await Promise.all([first, container.pushMany(Float64Array.from(range(50)))]);
    container.pushManySync(range(50));
    container.close();
    const received = await worker.result;
    assert.deepEqual(fifo ? received : new Set(received), fifo ? expected : new Set(expected));
  },

  async 'says how many values went in before an error'({ make }) {
    const three = () => make({ capacity: 3 });
    const timeout = { code: 'ERR_TIMEOUT', pushed: 3 };
    await assert.rejects(three().pushMany(range(5), { timeout: 1 }), timeout);
    assert.throws(() => three().pushManySync(range(5).map(String), { timeout: 1 }), timeout);
    await assert.rejects(three().pushMany([1, () => {}]), { name: 'DataCloneError', pushed: 0 });
    const [container, controller] = [three(), new AbortController()];
    const aborted = [three(), make({ capacity: 1 })].map((each) =>
      each.pushMany(range(5), controller),
    );
    const closed = container.pushMany(range(5));
    controller.abort();
    container.close();
    const [first, second, third] = (await Promise.allSettled([...aborted, closed])).map(
      ({ reason }) => reason,
    );
    assert.deepEqual([first, second.cause], [controller.signal.reason, controller.signal.reason]);
    assert.deepEqual(
      [first.pushed, second.pushed, third.pushed, third.code],
      [3, 1, 3, 'ERR_CLOSED'],
    );
  },
};
