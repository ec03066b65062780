// WorkerPool when nothing goes wrong: its tasks, options, state and ends.
import { AsyncLocalStorage } from 'node:async_hooks';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WorkerPool } from '../../../dist/index.mjs';
import { range } from '../../conformance/subjects.mjs';
import { entry, runProcess } from '../../support/threads.mjs';
import {
  call,
  codeOf,
  counters,
  failureOf,
  filename,
  newPool,
  open,
  reached,
  until,
  writeFile,
} from './support.mjs';

describe('tasks', () => {
  it('gives each of many its own result, in every form of message', async () => {
    const pool = newPool(2);
    const inputs = range(40_000).map((n) => [n, `${n}`, { n }, undefined][n % 4]);
    const run = (input, n) => pool.run(input, n % 3 === 0 ? { name: 'default' } : undefined);
    expect(await Promise.all(inputs.map(run))).toEqual(inputs);
    expect([pool.completed, pool.queueSize]).toEqual([40_000, 0]);
  });

  it('goes on when the ids of a slot come round', async () => {
    const pool = newPool();
    let sum = 0;
    for (let n = 1; n <= 34_000; n++) sum += await pool.run(n);
    expect(sum).toBe(17_000 * 34_001);
  });

  it('starts them in order, with their input as it was, however many wait', async () => {
    const [pool, gate, input] = [newPool(), counters(), { n: 0 }];
    const tasks = [pool.run(gate, { name: 'block' })];
    for (; input.n < 20_000; input.n++) tasks.push(pool.run(input, { name: 'note' }));
    open(gate);
    await Promise.all(tasks);
    const notes = await pool.run(null, { name: 'readNotes' });
    expect(notes.map(({ n }) => n)).toEqual(range(20_000));
  });

  it('leaves none waiting behind a slow one while a worker is idle', async () => {
    const [pool, gate] = [newPool(2), counters()];
    const slow = pool.run(gate, { name: 'block' });
    expect(await Promise.all(range(100).map((n) => pool.run(n)))).toEqual(range(100));
    open(gate);
    await slow;
  });

  it('runs as many at once as a worker is allowed', async () => {
    const [pool, gate] = [newPool(1, { concurrentTasksPerWorker: 3 }), counters()];
    const tasks = range(5).map(() => pool.run(gate, { name: 'linger' }));
    await reached(gate, 3);
    expect([gate[0], pool.queueSize]).toEqual([3, 2]);
    open(gate);
    expect(new Set(await Promise.all(tasks)).size).toBe(1);
  });

  it("gives both threads' timers a turn while tasks never run out", async () => {
    const [pool, gate] = [newPool(), counters()];
    await call(pool, (flags) => void setTimeout(() => Atomics.store(flags, 0, 1), 20), gate);
    setTimeout(open, 20, gate);
    const keepBusy = () => gate.includes(0) && pool.run(1).then(keepBusy);
    await Promise.all(range(512).map(keepBusy));
    expect([...gate]).toEqual([1, 1]);
  });

  it('keeps the AsyncLocalStorage context of each caller', async () => {
    const [pool, storage] = [newPool(), new AsyncLocalStorage()];
    const read = () => storage.getStore();
    const ask = (n) => pool.run(n, { name: n % 2 ? 'later' : 'absent' }).then(read, read);
    expect(await Promise.all(range(6).map((n) => storage.run(n, ask, n)))).toEqual(range(6));
  });

  it('works under fake timers, and follows them for a time-out', async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const pool = newPool(0, { maxThreads: 2 });
    expect(await Promise.all(range(3000).map((n) => pool.run(n)))).toEqual(range(3000));
    const gate = counters();
    const code = codeOf(pool.run(gate, { name: 'spin', timeout: 3_600_000 }));
    while (vi.getTimerCount() === 0 || Atomics.load(gate, 0) === 0) await pool.run(0);
    vi.runAllTimers();
    expect(await code).toBe('ERR_TIMEOUT');
    await pool.close();
  });
});

describe('task files', () => {
  it('may export in any way', async () => {
    const pool = newPool(1, { filename: undefined });
    const double = '(n) => 2 * n';
    for (const [file, source, name] of [
      ['a.cjs', `module.exports = ${double}`],
      ['a.cjs', `module.exports = { f: ${double} }`, 'f'],
      ['a.cjs', `module.exports = Promise.resolve(${double})`],
      ['a.cjs', `module.exports = Promise.resolve({ f: ${double} })`, 'f'],
      ['a.cjs', `exports.__esModule = true; exports.default = ${double}`],
      ['a.mjs', `await 0; export const f = Promise.resolve(${double})`, 'f'],
      ['a.mjs', `export default Promise.resolve({ f: ${double} })`, 'f'],
      ['a.mjs', 'export default (n) => ({ then: (resolve) => resolve(2 * n) })'],
    ])
      expect(await pool.run(4, { filename: writeFile(file, source), name }), source).toBe(8);
  });

  it('may be named in any way', async () => {
    const [pool, path] = [newPool(), writeFile('a.js', 'module.exports = () => 1')];
    const url = pathToFileURL(path);
    for (const filename of [path, relative('.', path), path.slice(0, -3), url, url.href])
      expect(await pool.run(0, { filename })).toBe(1);
  });

  it('yield no inherited member, and no code from a name', async () => {
    const pool = newPool();
    const commonjs = writeFile('a.cjs', 'module.exports = function () {}');
    for (const file of [filename, commonjs])
      for (const name of ['constructor', '__proto__', 'toString', 'call.call', 'process.exit()'])
        await expect(pool.run('1', { name, filename: file })).rejects.toThrow(/no function named/);
    const code = 'data:text/javascript,export default () => 1';
    await expect(pool.run(0, { filename: new URL(code) })).rejects.toThrow(/file: URL/);
    await expect(pool.run(0, { filename: code })).rejects.toThrow(/Cannot find module/);
    expect(await pool.run(7, Object.create({ name: 'whoami' }))).toBe(7);
  });

  it("get the pool's surroundings, and can send it messages", async () => {
    const options = { name: 'surroundings', workerData: [1], argv: ['b'], env: { A: 'c' } };
    const pool = newPool(1, options);
    expect(await pool.run()).toEqual({ workerData: [1], argv: ['b'], env: 'c' });
    const [heard] = await Promise.all([once(pool, 'message'), pool.run('hi', { name: 'say' })]);
    expect(heard).toEqual(['hi']);
  });
});

describe('bad input', () => {
  it.each([
    [{ filename: 1 }, /^filename must be/],
    [{ name: 1 }, /^name must be/],
    [{ minThreads: -1 }, /^minThreads must be/],
    [{ maxThreads: 1.5 }, /^maxThreads must be/],
    [{ minThreads: 3, maxThreads: 2 }, /at most maxThreads/],
    [{ idleTimeout: Number.NaN }, /^idleTimeout must be/],
    [{ maxQueue: 'many' }, /^maxQueue must be/],
    [{ concurrentTasksPerWorker: 0 }, /^concurrentTasksPerWorker must be/],
    [{ maxTasksPerWorker: 0 }, /^maxTasksPerWorker must be/],
    [{ argv: 'a', minThreads: 0 }, /^argv must be/],
    [{ workerData: () => {} }, /could not be cloned/],
    [{ threads: 2 }, /^Unknown option 'threads'/],
  ])('is refused by the constructor: %o', (options, message) => {
    expect(() => new WorkerPool(options)).toThrow(message);
  });

  it('rejects a run, and costs the caller no buffer', async () => {
    const [pool, buffer] = [newPool(), new ArrayBuffer(8)];
    for (const [options, message] of [
      [{ name: 1 }, /^name must be/],
      [{ timeout: -1 }, /^timeout must be/],
      [{ retries: 0.5 }, /^retries must be/],
      [{ retries: 1 }, /cannot have retries/],
      [{ signal: {} }, /^signal must be/],
      [{ signal: AbortSignal.abort(new Error('early')) }, /early/],
      [{ transferList: buffer }, /^transferList must be/],
      [{ priority: 1 }, /^Unknown option/],
    ])
      await expect(pool.run(buffer, { transferList: [buffer], ...options })).rejects.toThrow(
        message,
      );
    await expect(newPool(0, { filename: null, maxThreads: 1 }).run()).rejects.toThrow(/filename/);
    await expect(pool.close({ force: 1 })).rejects.toThrow(/^force must be/);
    expect([buffer.byteLength, await pool.run(1)]).toEqual([8, 1]);
  });
});

describe('size and state', () => {
  it('grows with its load, refuses beyond maxQueue, drains, and shrinks when idle', async () => {
    const pool = newPool(1, { maxThreads: 2, maxQueue: 1, idleTimeout: 10 });
    const gate = counters();
    const states = [];
    const tasks = range(3).map(() => {
      const task = pool.run(gate, { name: 'block' });
      states.push([pool.threads.length, pool.queueSize, pool.needsDrain]);
      return task;
    });
    expect(states).toEqual([
      [1, 0, false],
      [2, 0, true],
      [2, 1, true],
    ]);
    expect(await codeOf(pool.run(1))).toBe('ERR_QUEUE_FULL');
    await reached(gate, 2);
    const shrunk = once(pool, 'workerDestroy');
    open(gate);
    await Promise.all([once(pool, 'drain'), ...tasks, until(() => pool.threads.length === 1)]);
    await shrunk;
    expect([pool.needsDrain, pool.idleThreads, await pool.run(1)]).toEqual([false, 1, 1]);
  });

  it('keeps its workers if idleTimeout is Infinity', async () => {
    const [pool, gate] = [newPool(0, { maxThreads: 2, idleTimeout: Infinity }), counters()];
    open(gate);
    await Promise.all(range(2).map(() => pool.run(gate, { name: 'block' })));
    await new Promise((resolve) => setTimeout(resolve, 50));
    expect(pool.threads.length).toBe(2);
  });

  it('loses no task to a worker that is ending for idleness', async () => {
    const pool = newPool(0, { maxThreads: 2, idleTimeout: 0 });
    for (const n of range(12)) {
      expect(await pool.run(n)).toBe(n);
      await new Promise((resolve) => setTimeout(resolve, n % 3));
    }
  });

  it.each([1, 4])('recycles workers that run %i at once', async (concurrentTasksPerWorker) => {
    const pool = newPool(1, { maxTasksPerWorker: 3, concurrentTasksPerWorker });
    const ids = await Promise.all(range(9).map(() => pool.run(0, { name: 'whoami' })));
    expect([...new Set(ids)].map((id) => ids.filter((each) => each === id).length)).toEqual([
      3, 3, 3,
    ]);
  });

  it('counts busy time always, and keeps histograms if asked', async () => {
    expect(newPool(0, { maxThreads: 1 }).histogram).toBeUndefined();
    const pool = newPool(1, { recordTiming: true });
    expect(pool.utilization).toBe(0);
    await Promise.all([pool.run(1, { name: 'later' }), pool.run(2)]);
    expect(pool.utilization).toBeGreaterThan(0);
    expect(pool.utilization).toBeLessThan(1);
    const { runTime, waitTime } = pool.histogram;
    expect([runTime.count, waitTime.count, runTime.min > 0]).toEqual([2, 2, true]);
    expect(waitTime.max).toBeLessThan(1.01 * pool.duration);
    pool.histogram.resetRunTime();
    expect([pool.histogram.runTime.count, pool.histogram.waitTime.count]).toEqual([0, 2]);
  });
});

describe('broadcast', () => {
  it('runs once on each worker, also on one that is busy', async () => {
    const [pool, gate] = [newPool(3), counters()];
    const busy = pool.run(gate, { name: 'block' });
    await reached(gate);
    const ids = pool.broadcast(null, { name: 'whoami' });
    open(gate);
    await busy;
    expect(await ids).toEqual(pool.threads.map(({ threadId }) => threadId));
    await expect(pool.broadcast(0, { name: 'absent' })).rejects.toThrow(/no function named/);
    expect(await newPool(0, { maxThreads: 1 }).broadcast(1)).toEqual([]);
  });

  it('goes to the replacement of a worker that another task ends, but not of one it ends', async () => {
    const [pool, gate, control] = [newPool(), counters(), new AbortController()];
    const stuck = failureOf(pool.run(gate, { name: 'spin', signal: control.signal }));
    await reached(gate);
    const results = pool.broadcast('all');
    control.abort();
    expect([await results, (await stuck).name]).toEqual([['all'], 'AbortError']);
    expect(await codeOf(pool.broadcast(1, { name: 'exit' }))).toBe('ERR_WORKER_DIED');
  });
});

describe('ends', () => {
  it('finishes what it accepted on close, even past a crash, and refuses the rest', async () => {
    const pool = newPool();
    const crash = codeOf(pool.run(1, { name: 'exit' }));
    const tasks = range(20).map((n) => pool.run(n, { name: 'later' }));
    const closed = Promise.all([pool.close(), pool[Symbol.asyncDispose](), once(pool, 'close')]);
    expect([await codeOf(pool.run(1)), await codeOf(pool.broadcast(1))]).toEqual([
      'ERR_CLOSED',
      'ERR_CLOSED',
    ]);
    await closed;
    expect([await crash, await Promise.all(tasks)]).toEqual(['ERR_WORKER_DIED', range(20)]);
    expect(pool.threads).toEqual([]);
  });

  it('rejects everything on destroy, also in the middle of a close', async () => {
    const [pool, gate] = [newPool(), counters()];
    const calls = [pool.run(gate, { name: 'spin' }), ...range(17_000).map((n) => pool.run(n))];
    await reached(gate);
    const codes = Promise.all([...calls, pool.broadcast(1)].map(codeOf));
    await Promise.all([pool.close(), pool.destroy(), pool.destroy()]);
    expect(new Set(await codes)).toEqual(new Set(['ERR_CLOSED']));
  });

  it('finishes only the tasks that have a worker on a forced close', async () => {
    const [pool, gate] = [newPool(), counters()];
    const tasks = [pool.run(gate, { name: 'block' }), codeOf(pool.run(1)), codeOf(pool.run(2))];
    const closed = pool.close({ force: true });
    open(gate);
    expect(await Promise.all(tasks)).toEqual([expect.any(Number), 'ERR_CLOSED', 'ERR_CLOSED']);
    await closed;
  });

  it('gives up a close after closeTimeout', async () => {
    const pool = newPool(1, { closeTimeout: 10 });
    const ends = [once(pool, 'error'), codeOf(pool.run(undefined, { name: 'spin' })), pool.close()];
    const [[error], code] = await Promise.all(ends);
    expect([error.code, code]).toEqual(['ERR_TIMEOUT', 'ERR_CLOSED']);
  });

  it('keeps the process alive for a task and its output, and no longer', async () => {
    const job = ({ WorkerPool, file }) => {
      const print = 'async () => { for (const n of [1, 2, 3]) console.log(n); return 4 }';
      new WorkerPool({ filename: file, minThreads: 1 });
      return new WorkerPool({ filename: file }).run([print], { name: 'call' });
    };
    expect(await runProcess(job, { data: { file: filename.href } })).toBe('1\n2\n3\n4');
  });

  it('works from a script that was given as a module on the command line', () => {
    const script = `import { WorkerPool } from 'dwcas';
      console.log(await new WorkerPool({ filename: '${filename}' }).run('ok'))`;
    expect(`${execFileSync(process.execPath, ['--input-type=module', '-e', script])}`).toBe('ok\n');
  });

  it('is not loaded, and starts no worker, until a pool is made', () => {
    const script = `process.on('worker', () => console.log('a worker'));
      require(${JSON.stringify(entry)});
      console.log(Object.keys(require.cache).some((file) => file.endsWith('scheduler.js')))`;
    expect(`${execFileSync(process.execPath, ['-e', script])}`).toBe('false\n');
  });
});
