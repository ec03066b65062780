// Every class, while the system refuses memory. It needs a build with DWCAS_TESTING.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { FreeList, Mutex, Semaphore } from '../../dist/index.mjs';
import { fill, machineSubjects, range, subjects } from '../conformance/subjects.mjs';
import { tables } from '../conformance/tables.mjs';

const { binary } = createRequire(import.meta.url)('../../dist/bridge/binary.js');

let refusals = 0;

/** Runs `use` with every number of commits allowed, until it has had enough. */
async function starve(make, use, check) {
  for (let allowed = 0, refused = true; refused; allowed++) {
    const done = [];
    let object;
    binary.limitCommits(allowed);
    try {
      object = make();
      await use(object, done);
      refused = false;
    } catch (error) {
      assert.equal(error.code, 'ERR_OUT_OF_MEMORY', error.stack);
      refusals++;
    }
    binary.limitCommits(-1);
    if (object !== undefined) check(object, done);
    object?.dispose();
  }
}

const items = range(200).map((n) => (n % 50 === 9 ? 'x'.repeat(9000) : n));

for (const { make, order, Class } of [...subjects, ...machineSubjects]) {
  const use = async (container, held) => {
    // A waiter that leaves gives back what it was handed, which must need no memory.
    const other = Class.from(container.handle);
    const popped = other.pop().catch(() => {});
    try {
      assert.ok(container.tryPush('handed'), 'It said that it was full');
    } finally {
      other.dispose();
    }
    held.push('handed');
    await popped;
    held.pop(assert.equal(container.tryPop(), 'handed'));
    for (const item of items) {
      assert.ok(container.tryPush(item), 'It said that it was full');
      held.push(item);
    }
  };
  await starve(
    () => make({ capacity: 300, maxBytes: 50_000 }),
    use,
    (container, held) => {
      assert.deepEqual(container.tryPopMany(999), order(held));
      assert.deepEqual([container.tryPush('x'.repeat(50_000)), fill(container)], [true, 299]);
    },
  );
}

for (const { make } of tables) {
  const use = (table, held) => {
    for (const key of range(300).map((n) => `${n}`.padEnd(n, '.'))) {
      table.add?.(key) ?? table.set(key, key);
      held.push(key);
    }
  };
  await starve(make, use, (table, held) => {
    assert.deepEqual([new Set(table.keys()), table.size], [new Set(held), held.length]);
  });
}

const acquireAll = (list, held) =>
  range(20).map(() => held.push(list.tryAcquire() ?? assert.fail('empty')));
await starve(
  () => new FreeList(20),
  acquireAll,
  (list, held) => {
    while (held.length < 20) held.push(list.tryAcquire());
    assert.deepEqual(new Set(held), new Set(range(20)));
  },
);

for (const make of [() => new Mutex(), () => new Semaphore(1)]) {
  const use = (lock) => Promise.all(range(99).map(() => lock.run(() => {})));
  await starve(make, use, (lock) => assert.ok(lock.tryLock?.() ?? lock.tryAcquire()));
}

assert.ok(refusals > 100);
console.log(`${refusals} refusals of memory lost nothing`);
