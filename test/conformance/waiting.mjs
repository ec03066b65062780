// Promises, time-outs, aborts, closing and disposal, on one thread.
import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { scaled } from '../support/threads.mjs';
import { fill, range } from './subjects.mjs';

export default {
  async 'completes pending calls in call order'({ make }) {
    const container = make({ capacity: 1 });
    const pops = range(1500).map(() => container.pop());
    const pushes = range(1500).map((i) => container.push(i));
    assert.deepEqual(await Promise.all(pops), range(1500));
    await Promise.all(pushes);
  },

  async 'pushes a value as it was at the call'({ make }) {
    const container = make({ capacity: 1 });
    const values = [0, { n: 1 }, Uint8Array.of(2), { n: 3 }];
    const expected = structuredClone(values);
    for (const value of values) container.push(value);
    values[1].n = values[2][0] = values[3].n = 9;
    for (const value of expected) assert.deepEqual(await container.pop(), value);
  },

  async 'times out, never early, and changes nothing'({ make }) {
    const [empty, full] = [make(), make({ capacity: 1 })];
    full.tryPush('kept');
    for (const timeout of [0, 15]) {
      const calls = [
        () => empty.pop({ timeout }),
        () => empty.popMany(3, { timeout }),
        () => full.push('late', { timeout }),
        async () => empty.popSync({ timeout }),
        async () => empty.popManySync(3, { timeout }),
        async () => full.pushSync('late', { timeout }),
      ];
      for (const call of calls) {
        const start = performance.now();
        await assert.rejects(call, { code: 'ERR_TIMEOUT' });
        assert.ok(performance.now() - start >= timeout);
      }
    }
    assert.deepEqual(full.tryPopMany(5), ['kept']);
    const patient = empty.popMany(5, { timeout: 2 ** 40 });
    await new Promise((resolve) => setTimeout(resolve, 5));
    empty.tryPush(1);
    assert.deepEqual(await patient, [1]);
  },

  async 'times out behind a long backlog'({ make }) {
    const container = make({ capacity: 1000 });
    fill(container);
    for (const value of [1, 'text']) {
      await assert.rejects(container.push(value, { timeout: 1 }), { code: 'ERR_TIMEOUT' });
    }
  },

  async 'aborts with the reason, and leaves no listener'({ make }) {
    const container = make();
    const controller = new AbortController();
    const { signal } = controller;
    const aborted = range(20).map(() => container.pop({ signal }).catch((error) => error));
    const behind = container.pop();
    controller.abort('stop');
    container.tryPush(1);
    assert.deepEqual(await Promise.all([...aborted, behind]), [...Array(20).fill('stop'), 1]);
    assert.equal(getEventListeners(signal, 'abort').length, 0);
    assert.equal(await container.push(2, { signal }).catch((error) => error), 'stop');
    assert.equal(container.size, 0);
  },

  async 'aborts whatever other listeners do'({ make }) {
    const container = make();
    const controller = new AbortController();
    const { signal } = controller;
    const meddle = (event) => {
      if (signal.aborted) container.tryPush('kept');
      event.stopImmediatePropagation();
    };
    signal.addEventListener('abort', meddle);
    const popped = container.popMany(1, { signal }).catch(() => []);
    const idle = make().pop({ signal });
    signal.dispatchEvent(new Event('abort'));
    controller.abort('stop');
    assert.equal(await idle.catch((reason) => reason), 'stop');
    assert.deepEqual([...(await popped), ...container.tryPopMany(5)], ['kept']);
  },

  async 'stays within its capacity when waiters leave what they were handed'({ make, Class }) {
    const container = make({ capacity: 4 });
    const others = range(50).map(() => Class.from(container.handle));
    const pops = Promise.allSettled(others.map((other) => other.pop()));
    assert.deepEqual([fill(container), container.size], [4, 4]);
    for (const other of others) other.dispose();
    const served = (await pops).filter(({ status }) => status === 'fulfilled').length;
    assert.deepEqual([fill(container), container.tryPopMany(99).length], [served, 4]);
  },

  async 'delivers once when an abort races with a push'({ make }) {
    const container = make();
    const controller = new AbortController();
    const popped = container.popMany(1, { signal: controller.signal }).catch(() => []);
    container.tryPush('once');
    controller.abort();
    assert.deepEqual([...(await popped), ...container.tryPopMany(5)], ['once']);
  },

  async 'outlasts many overlapping aborts behind a patient waiter'({ make, algorithm }) {
    const container = make();
    const patient = container.pop();
    let previous;
    // More than a dual structure has reservations, were it to keep the cancelled ones.
    for (let i = 0; i < scaled(algorithm === 'dual' ? 70_000 : 5000); i++) {
      const controller = new AbortController();
      const outcome = container.pop({ signal: controller.signal }).catch((reason) => reason);
      previous?.controller.abort(i);
      if (previous) assert.equal(await previous.outcome, i);
      previous = { controller, outcome };
    }
    await container.push('a');
    assert.equal(await patient, 'a');
    await container.push('b');
    assert.equal(await previous.outcome, 'b');
  },

  async 'drains before it reports being closed'({ make }) {
    const [empty, full] = [make(), make({ capacity: 1 })];
    full.tryPush('last');
    const woken = [empty.pop(), full.push('refused')].map((call) =>
      assert.rejects(call, { code: 'ERR_CLOSED' }),
    );
    empty.close();
    full.close();
    await Promise.all(woken);
    assert.throws(() => full.pushSync(1), { code: 'ERR_CLOSED' });
    assert.deepEqual([...full], ['last']);
    assert.throws(() => full.popSync(), { code: 'ERR_CLOSED' });
  },

  async 'takes nothing more once a loop is left'({ make }) {
    const container = make();
    container.tryPushMany([1, 2, 3]);
    for await (const _ of container) break;
    for (const _ of container) break;
    assert.equal(container.tryPopMany(9).length, 1);
    const iterator = container[Symbol.asyncIterator]();
    const pending = iterator.next();
    await iterator.return();
    container.tryPush(4);
    assert.deepEqual([await pending, container.tryPop()], [{ value: undefined, done: true }, 4]);
  },

  async 'lets timers run during loops that never have to wait'({ make }) {
    const container = make();
    let fired = 0;
    const tick = () => setTimeout(() => fired++, 1);
    container.tryPush(0);
    tick();
    for await (const _ of container) {
      container.tryPush(0);
      if (fired === 1) break;
    }
    tick();
    while (fired === 1) container.tryPush(await container.pop());
    tick();
    while (fired === 2) await container.push(container.tryPop());
    assert.equal(container.size, 1);
  },

  async 'adds at once what there is room for, however long the event loop has waited'({ make }) {
    const container = make();
    const pushes = range(40).map((n) => {
      for (const until = performance.now() + 0.3; performance.now() < until; );
      return container.push(n);
    });
    container.close();
    await Promise.all(pushes);
    assert.equal(container.size, 40);
  },

  async 'rejects only its own waits when disposed'({ make, Class }) {
    const container = make({ capacity: 3 });
    const other = Class.from(container.handle);
    const [rejected, served] = [other.pop(), container.pop()];
    other.dispose();
    other.dispose();
    container.tryPush('item');
    await assert.rejects(rejected, { code: 'ERR_DISPOSED' });
    assert.equal(await served, 'item');
    const calls = ['tryPush', 'tryPop', 'push', 'pop', 'pushSync', 'popSync', 'close'].map(
      (name) => async () => (name.includes('ush') ? other[name](1) : other[name]()),
    );
    for (const call of [...calls, async () => other.size, async () => other.handle]) {
      await assert.rejects(call, { code: 'ERR_DISPOSED' });
    }
    assert.equal(fill(container), 3);
  },
};
