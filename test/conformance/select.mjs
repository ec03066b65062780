// select, beside every algorithm.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { Queue, select, selectSync } from '../../dist/index.mjs';
import { scaled, spawn } from '../support/threads.mjs';
import { range } from './subjects.mjs';

export default {
  async 'selects exactly one item, in turns or by priority'({ make }) {
    for (const choose of [select, selectSync]) {
      const sources = [make(), new Queue(), make()];
      const indexes = async (options) => {
        const seen = [];
        for (const _ of range(6)) {
          seen.push((await choose(sources, options)).index);
          await choose([sources[0]]); // Another mix of sources must not upset the turns.
        }
        return new Set(seen);
      };
      for (const source of sources) source.tryPushMany(range(30));
      assert.deepEqual(await indexes({ priority: true }), new Set([0]));
      assert.ok((await indexes()).has(1) && (await indexes()).has(2));
      assert.equal(sources[0].size + sources[1].size + sources[2].size, 90 - 36);
    }
  },

  async 'skips closed sources, and takes nothing when it gives up'({ make }) {
    const [closed, open, disposed] = [make(), make(), make()];
    closed.tryPush('last');
    closed.close();
    assert.deepEqual(await select([open, closed]), { index: 1, value: 'last' });
    assert.throws(() => selectSync([open, closed], { timeout: 2 }), { code: 'ERR_TIMEOUT' });
    await assert.rejects(select([open, closed], { timeout: 2 }), { code: 'ERR_TIMEOUT' });
    const controller = new AbortController();
    const [aborted, lost] = [select([open], controller), select([open, disposed])];
    const [first, second] = [open.pop(), select([closed, open])];
    controller.abort('stop');
    disposed.dispose();
    open.tryPushMany([1, 1]);
    const [{ reason }, { reason: error }] = await Promise.allSettled([aborted, lost]);
    assert.deepEqual([reason, error.code], ['stop', 'ERR_DISPOSED']);
    assert.deepEqual([await first, await second], [1, { index: 1, value: 1 }]);
    const last = select([open, closed]);
    open.close();
    await assert.rejects(last, { code: 'ERR_CLOSED' });
    assert.throws(() => selectSync([open, closed]), { code: 'ERR_CLOSED' });
  },

  async 'delivers each item once among selects and plain pops'({ make, oneConsumer, extra }) {
    const sources = [
      make({ capacity: 4 }),
      make({ capacity: 4 }),
      new Queue({ capacity: 4, scope: extra.scope }),
    ];
    const job = async ({ handles, way, ...dwcas }) => {
      const all = handles.map((handle) => dwcas[handle.dwcas].from(handle));
      const taken = [];
      try {
        for (;;) taken.push(way === 'pop' ? all[0].popSync() : (await dwcas[way](all)).value);
      } catch (error) {
        return error.code === 'ERR_CLOSED' ? taken : error;
      }
    };
    const handles = sources.map(({ handle }) => handle);
    const ways = oneConsumer ? ['selectSync'] : ['select', 'selectSync', 'selectSync', 'pop'];
    const workers = ways.map((way) => spawn(job, { handles, way }));
    const count = scaled(6000);
    for (const n of range(count)) {
      await sources[n % 3].push(n);
      if (n % 100 === 0) await setTimeout(1); // So that they fall asleep.
    }
    for (const source of sources) source.close();
    const taken = (await Promise.all(workers.map(({ result }) => result))).flat();
    assert.deepEqual(
      taken.sort((a, b) => a - b),
      range(count),
    );
  },

  // With the sleep's slices made long, a wake-up that is spent makes this hang.
  async 'passes on the wake-up of a blocked pop that declines'({ make, oneConsumer }) {
    if (oneConsumer) return;
    const container = make();
    const wait = ({ shared, say, bytes }) => {
      say();
      try {
        return bytes ? shared.popBytesSync(new Uint8Array(1)) : shared.popSync();
      } catch (error) {
        return error.code;
      }
    };
    const workers = [];
    for (const bytes of [true, false, true]) {
      workers.push(spawn(wait, { handle: container.handle, bytes }));
      await workers.at(-1).said;
      await setTimeout(20);
    }
    container.tryPush('text');
    assert.equal(await workers[1].result, 'text');
    container.close();
    for (const { result } of [workers[0], workers[2]])
      assert.match(await result, /NOT_BYTES|CLOSED/);
  },
};
