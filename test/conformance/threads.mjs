// Real worker threads.
import assert from 'node:assert/strict';
import { scaled, spawn } from '../support/threads.mjs';
import { range } from './subjects.mjs';

export const LIMITS = [{ capacity: 1 }, { capacity: 1000 }, { maxBytes: 600 }];

// Item `n` of producer `id` is a number, a string or an object, by turns.
async function produce({ shared, id, count }) {
  for (let n = 0; n < count; n++) {
    const serial = id * count + n;
    const item = [
      serial,
      `${serial}:${'é€'[n % 2].repeat(n % 90)}`,
      { serial, twice: [2 * serial] },
    ][n % 3];
    if (id === 0) await shared.push(item);
    else shared.pushSync(item);
  }
}

async function consume({ shared, id, count }) {
  const serials = [];
  const record = (item) => {
    const serial = item.serial ?? Number.parseInt(item, 10);
    const n = serial % count;
    const intact = [
      item === serial,
      item === `${serial}:${'é€'[n % 2].repeat(n % 90)}`,
      item.twice?.[0] === 2 * serial,
    ][n % 3];
    if (!intact) throw new Error(`Item ${serial} is damaged`);
    serials.push(serial);
  };
  if (id === 0) for await (const item of shared) record(item);
  if (id === 1) for (const item of shared) record(item);
  try {
    for (;;) shared.popManySync(7).forEach(record);
  } catch (error) {
    if (error.code !== 'ERR_CLOSED') throw error;
  }
  return Int32Array.from(serials);
}

export async function passMixedItems({ make, fifo, oneConsumer }, options, total) {
  const container = make(options);
  const count = Math.ceil(total / 3);
  const start = (job) => (id) => spawn(job, { handle: container.handle, id, count }).result;
  const consumers = range(oneConsumer ? 1 : 3).map(start(consume));
  await Promise.all(range(3).map(start(produce)));
  container.close();
  const arrivals = new Uint8Array(3 * count);
  for (const serials of await Promise.all(consumers)) {
    const latest = [-1, -1, -1];
    for (const serial of serials) {
      const producer = Math.floor(serial / count);
      if (fifo && serial <= latest[producer])
        assert.fail(`${serial} came after ${latest[producer]}`);
      latest[producer] = serial;
      arrivals[serial]++;
    }
  }
  assert.equal(
    arrivals.findIndex((times) => times !== 1),
    -1,
  );
  assert.equal(container.size, 0);
  container.dispose();
}

export default {
  async 'never reports a size beyond its capacity'({ make }) {
    const container = make({ capacity: 10 });
    const drain = ({ shared }) => {
      let most = 0;
      for (const _ of shared) most = Math.max(most, shared.size);
      return most;
    };
    const worker = spawn(drain, { handle: container.handle });
    for (const n of range(scaled(30_000))) {
      container.pushSync(n);
      assert.ok(container.size <= 10);
    }
    container.close();
    assert.ok((await worker.result) <= 10);
  },

  async 'passes each item once, in order, between six threads'(subject) {
    for (const options of LIMITS) await passMixedItems(subject, options, scaled(6000));
  },

  async 'delivers every push that beat a close'({ make }) {
    const container = make({ capacity: 64 });
    const pushers = range(2).map(() =>
      spawn(
        ({ shared }) => {
          for (let accepted = 0; ; accepted++) {
            try {
              shared.pushSync('item');
            } catch (error) {
              return error.code === 'ERR_CLOSED' ? accepted : error;
            }
          }
        },
        { handle: container.handle },
      ),
    );
    let popped = 0;
    for await (const _ of container) if (++popped === scaled(20_000)) container.close();
    const [first, second] = await Promise.all(pushers.map(({ result }) => result));
    assert.equal(popped, first + second);
  },

  async 'loses nothing to a waiter that is terminated'({ make }) {
    const container = make();
    const { handle } = container;
    const blocked = spawn(
      ({ shared, say }) => {
        say();
        shared.popSync();
      },
      { handle },
    );
    await blocked.said;
    await blocked.terminate();
    const busy = spawn(
      ({ shared, say }) => {
        shared.pop();
        say();
        for (;;);
      },
      { handle },
    );
    await busy.said;
    container.tryPush({ survives: true });
    container.close();
    await busy.terminate();
    assert.deepEqual([...container], [{ survives: true }]);
  },

  async 'serves an idle waiter while another is busy, unless it keeps order'({
    make,
    algorithm,
    oneConsumer,
    fifo,
  }) {
    const container = make();
    const busy = spawn(
      ({ shared, say }) => {
        shared.pop();
        say();
        for (;;);
      },
      { handle: container.handle },
    );
    await busy.said;
    if (oneConsumer) {
      assert.throws(() => container.tryPop(), { code: 'ERR_SECOND_CONSUMER' });
      return busy.terminate();
    }
    const idle = container.pop();
    container.tryPush('first');
    if (algorithm === 'dual') container.tryPush('second');
    assert.equal(await idle, algorithm === 'dual' && fifo ? 'second' : 'first');
    const next = algorithm === 'dual' && container.pop();
    await busy.terminate();
    if (next) assert.equal(await next, fifo ? 'first' : 'second');
  },
};
