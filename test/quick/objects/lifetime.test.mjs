import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { expect, it } from 'vitest';
import { Queue, Stack } from '../../../dist/index.mjs';
import { classes } from '../../support/objects.mjs';
import { runProcess, spawn } from '../../support/threads.mjs';

const invalid = { code: 'ERR_INVALID_HANDLE' };

it('attaches by a handle that went through JSON', () => {
  const queue = new Queue({ algorithm: 'michael-scott', capacity: Infinity });
  const other = Queue.from(JSON.parse(JSON.stringify(queue.handle)));
  queue.tryPush('kept');
  queue[Symbol.dispose]();
  expect([other.algorithm, other.capacity, other.tryPop()]).toEqual([
    'michael-scott',
    Infinity,
    'kept',
  ]);
});

it.each(classes)('$name refuses stale, forged and wrong-kind handles', ({ Class, args }) => {
  const object = new Class(...args);
  const { handle } = object;
  const Other = Class === Stack ? Queue : Stack;
  for (const forged of [undefined, null, 1, 'x', {}, { ...handle, token: 'guess' }]) {
    assert.throws(() => Class.from(forged), invalid);
  }
  assert.throws(() => Other.from(handle), invalid);
  assert.throws(() => Other.from({ ...handle, dwcas: Other.name }), invalid);
  assert.throws(() => Class.from(structuredClone(object)), /\.handle/);
  object.dispose();
  assert.throws(() => Class.from(handle), invalid);
});

it.each(classes)('$name lives as long as any attachment to its name', ({ name, Class, args }) => {
  const [first, second] = [Class.open(name, ...args), Class.open(name, ...args)];
  const { handle } = first;
  first[Symbol.dispose]();
  expect([second.handle, inspect(first)]).toEqual([handle, `${Class.name} <disposed>`]);
  expect(inspect(second)).toMatch(new RegExp(`^${Class.name} { \\w+: `));
  second.dispose();
  expect(Class.open(name, ...args).handle).not.toEqual(handle);
});

it('frees an object when its last thread ends', async () => {
  const handle = await spawn(({ Queue }) => new Queue().handle).result;
  assert.throws(() => Queue.from(handle), invalid);
});

it('opens one object for threads that race to a name', async () => {
  const job = ({ Queue }) => {
    const named = Queue.open('race');
    named.tryPush(1);
    while (named.size < 4);
    Queue.open('done').pushSync(named.handle.token);
    Queue.open('go').popSync();
  };
  const [done, go] = [Queue.open('done'), Queue.open('go')];
  const workers = [1, 2, 3, 4].map(() => spawn(job));
  const tokens = await Promise.all(workers.map(() => done.pop()));
  go.tryPushMany([1, 1, 1, 1]);
  await Promise.all(workers.map(({ result }) => result));
  expect(new Set(tokens).size).toBe(1);
});

it('refuses conflicting options, and frees the name with the object', () => {
  const named = Queue.open('name', { capacity: 5 });
  for (const open of [() => Queue.open('name', { capacity: 6 }), () => Stack.open('name')]) {
    assert.throws(open, { code: 'ERR_OPTIONS_CONFLICT' });
  }
  const again = Queue.open('name');
  expect(again.capacity).toBe(5);
  named.dispose();
  again.dispose();
  expect(Queue.open('name', { capacity: 6 }).capacity).toBe(6);
});

it('never collects an object whose handle has been read', async () => {
  const { handle } = new Queue({ capacity: 3 });
  for (let i = 0; i < 3; i++) {
    globalThis.gc();
    await new Promise(setImmediate);
  }
  expect(Queue.from(handle).capacity).toBe(3);
});

it('keeps the event loop alive for a pending pop, and not for an idle queue', async () => {
  const job = ({ Queue }) => {
    const queue = new Queue();
    setTimeout(() => queue.tryPush('woken'), 50).unref();
    return queue.pop();
  };
  expect(await runProcess(job)).toBe('woken');
});

it('holds the process only for the pending promises of attachments that have a ref', async () => {
  const job = ({ Queue, Latch, select }) => {
    const [queue, latch] = [new Queue({ capacity: 1 }).unref(), new Latch()];
    const other = Queue.from(queue.handle).unref();
    const waits = [other.pop(), queue.pop({ timeout: 1e6 }), select([queue]), latch.wait()];
    latch.unref();
    setTimeout(() => queue.tryPush(`${queue.hasRef()} ${other.hasRef()}`), 50).unref();
    other.ref();
    return waits[0];
  };
  expect(await runProcess(job)).toBe('false true');
});

it('wakes an event loop without libuv', async () => {
  const preload = 'data:text/javascript,Object.defineProperty(process.versions,"bun",{value:"1"})';
  const job = ({ Queue }) => {
    const queue = new Queue();
    queue.pop().then(console.log);
    queue.tryPush(process.versions.bun);
  };
  expect(await runProcess(job, { flags: ['--import', preload] })).toBe('1');
});

it("reuses the numbers of lease holders, but never a live attachment's", () => {
  const { attachmentOf } = createRequire(import.meta.url)('../../../dist/objects/attached.js');
  const queue = new Queue({ leases: true });
  queue.tryPushMany(['held', 'passed on']);
  const lease = queue.tryLease();
  const numbers = new Set();
  for (let deliveries = 1; deliveries <= 100; deliveries++) {
    const brief = Queue.from(queue.handle);
    numbers.add(attachmentOf(brief).holder);
    expect(brief.tryLease()).toMatchObject({ value: 'passed on', deliveries });
    brief.dispose();
  }
  expect([numbers.size, queue.size, lease.value]).toEqual([1, 1, 'held']);
});
