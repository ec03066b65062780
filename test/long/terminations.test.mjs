// Many threads that come and go.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { fill, range } from '../conformance/subjects.mjs';
import { oneOfEach } from '../support/objects.mjs';
import { inPairs, runProcess, scaled, spawn } from '../support/threads.mjs';

it('is whole after 500 terminations among native calls, some of which fail', async () => {
  const objects = oneOfEach().slice(0, -2);
  const job = async ({ handles, say, ...dwcas }) => {
    const attached = handles.map((handle) => dwcas[handle.dwcas].from(handle));
    const steps = [
      (object, n) => object.tryPush?.([n, 'text', { n }, new Uint8Array(3000)][n % 4]),
      (object, n) => object.add?.(`${n % 50}`.padEnd(n % 60)) ?? object.set?.(n % 50, [n]),
      (object, n) => object.tryPop?.() ?? object.delete?.(n % 50),
      (object) => object.tryPush?.('x'.repeat(10_001)) ?? object.unlock?.(),
      (object) => object.run?.(() => {}, { timeout: 0 }),
    ];
    for (let n = 0; ; n++) {
      if (n === 50) say();
      try {
        const result = steps[n % 5](attached[(n >> 1) % attached.length], n);
        if (result instanceof Promise) await result;
      } catch (error) {
        if (!error.code) throw error;
      }
    }
  };
  const handles = objects.map(({ handle }) => handle);
  await inPairs(scaled(500), async (round) => {
    const worker = spawn(job, { handles });
    await worker.said;
    await setTimeout(round % 5);
    await worker.terminate();
    await worker.result;
  });
  for (const object of objects) {
    if (object.tryPop) {
      expect(object.size).toBe(object.tryPopMany(99).length);
      expect([object.tryPush(new Uint8Array(10_000)), fill(object)]).toEqual([true, 8]);
    } else if (object.clear) {
      object.clear();
      for (const n of range(157)) assert.ok(object.add?.(n) ?? object.set(n, 0));
      expect(object.size).toBe(157);
    } else {
      expect(range(2).map(() => object.tryLock?.() ?? object.tryAcquire())).toEqual([true, false]);
    }
  }
});

// All but a few thread ids are spent first. At a hundred times the scale, this is 10,000 workers.
it('reuses the records of short-lived workers', { timeout: scaled(120_000) }, async () => {
  const job = async ({ Queue, SharedMap, count, entry, growth, require, spawn }) => {
    const { binary } = require(entry.replace(/index\.js$/, 'bridge/binary.js'));
    for (let ids = 0; ids < 1020; ids++) binary.spendThreadId();
    const [queue, map] = [new Queue({ algorithm: 'dual', capacity: 500 }), new SharedMap()];
    const visit = async ({ shared, SharedMap, map }) => {
      await Promise.all([shared.pop(), shared.push('x'.repeat(100))]);
      SharedMap.from(map).update('visits', (visits = 0) => visits + 1);
    };
    const visits = async () => {
      for (let i = 0; i < count / 2; i++)
        await spawn(visit, { handle: queue.handle, map: map.handle }).result;
    };
    await visits();
    const grown = await growth(visits);
    return [map.get('visits'), queue.tryPushMany(Array(501).fill(0)), grown < 40];
  };
  const count = 2 * scaled(50);
  expect(await runProcess(job, { data: { count }, flags: ['--expose-gc'] })).toBe(
    `${count},500,true`,
  );
});
