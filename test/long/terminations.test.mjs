// Many threads that come and go.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { fill, range } from '../conformance/subjects.mjs';
import { oneOfEach } from '../support/objects.mjs';
import { inPairs, scaled, spawn } from '../support/threads.mjs';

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
