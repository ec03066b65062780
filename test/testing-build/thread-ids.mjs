// The limit on threads, and the reuse of their ids. Each case spends most of the ids first, which
// spares it a thousand workers, and needs a build with DWCAS_TESTING.
import assert from 'node:assert/strict';
import { runProcess, scaled } from '../support/threads.mjs';

// The 1,025th thread is refused.
{
  const job = async ({ Latch, require, entry, spawn }) => {
    const { binary } = require(entry.replace(/index\.js$/, 'bridge/binary.js'));
    let threads = 1;
    for (; threads < 1020; threads++) binary.spendThreadId();
    const latch = new Latch();
    const stay = ({ shared, say }) => {
      say();
      return shared.wait();
    };
    for (; ; threads++) {
      const worker = spawn(stay, { handle: latch.handle });
      const ended = worker.result.catch((error) => error);
      if (await worker.said) continue;
      const refusal = await ended;
      console.log(`${threads} ${refusal.code} ${refusal.message}`);
      process.exit();
    }
  };
  assert.match(await runProcess(job), /^1024 ERR_LIMIT_EXCEEDED At most 1024 threads/);
}

// Short-lived workers reuse the records of earlier ones. At a hundred times the scale, this is 10,000.
{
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
  assert.equal(
    await runProcess(job, { data: { count }, flags: ['--expose-gc'] }),
    `${count},500,true`,
  );
}

console.log('Thread ids are limited, and reused');
