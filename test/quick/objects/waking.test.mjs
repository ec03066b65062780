// A wake-up serves the waiters of the object that changed, however many others the thread awaits.
import { createRequire } from 'node:module';
import { setImmediate as turn } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Latch, Queue } from '../../../dist/index.mjs';
import { range } from '../../conformance/subjects.mjs';
import { spawn } from '../../support/threads.mjs';

const { native } = createRequire(import.meta.url)('../../../dist/bridge/index.js');

function many(count, make) {
  const objects = range(count).map(make);
  onTestFinished(() => {
    for (const object of objects) object.dispose();
  });
  return objects;
}

it('tries no other queue when one gets an item', async () => {
  const queues = many(200, () => new Queue({ capacity: 4, maxBytes: 1024 }));
  const popped = queues.map((queue) => queue.pop());
  await turn();
  const tries = vi.spyOn(native, 'popWith');
  onTestFinished(() => tries.mockRestore());
  for (const [index, queue] of queues.entries()) {
    queue.tryPush(index);
    expect(await popped[index]).toBe(index);
  }
  // Trying every waiter would take 20,000.
  expect(tries.mock.calls.length).toSatisfy((count) => count >= 200 && count <= 600);
});

it('wakes each of more objects than there are wake keys, and only once it has changed', async () => {
  const latches = many(4200, () => new Latch());
  const woken = new Set();
  const waits = latches.map((latch, index) => latch.wait().then(() => woken.add(index)));
  const signal = ({ Latch, handles }) => {
    for (const handle of handles) Latch.from(handle).signal();
  };
  for (const indices of [range(100), range(4100).map((index) => index + 100)]) {
    const before = woken.size;
    await spawn(signal, { handles: indices.map((index) => latches[index].handle) }).result;
    await Promise.all(indices.map((index) => waits[index]));
    await turn();
    expect(woken.size).toBe(before + indices.length);
  }
});
