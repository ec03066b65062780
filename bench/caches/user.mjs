// One of the two processes that use a cache. Its first run only fills that.
import { on } from 'node:events';
import { stores } from './stores.mjs';

const entrant = JSON.parse(process.argv[2]);
const { name, action, size, index, batch = 1000, evicts, unshared } = entrant;
const counts = on(process, 'message');
process.on('disconnect', () => process.exit());

// The stride is coprime with the length, so that the order is unlike that of insertion.
const keysFrom = (first, length, stride) =>
  Array.from({ length }, (_, n) => `user:${first + ((n * stride) % length)}`);

const store = await stores[name](entrant);
// Keys that have left the cache by the time they come round again make every write evict.
const keys =
  action === 'set' && evicts
    ? keysFrom((1 + 2 * index) * size, 2 * size, 48_257)
    : keysFrom(0, size, 48_257);
let at = (index * size) / 2;

async function fill() {
  const share = unshared ? keysFrom(0, size, 1) : keysFrom(at, size / 2, 1);
  const write = action === 'increment' ? store.increment : store.set;
  for (let n = 0; n < share.length; n += 1000) await write(share.slice(n, n + 1000));
}

async function run(count) {
  for (let left = count; left > 0; ) {
    const some = keys.slice(at, at + Math.min(left, batch));
    const right = await store[action](some);
    if (action === 'get' && right !== some.length) throw new Error(`${name} gave a wrong value`);
    at = (at + some.length) % keys.length;
    left -= some.length;
  }
}

let work = fill;
for await (const [count] of counts) {
  await work(count);
  work = run;
  process.send('done');
}
