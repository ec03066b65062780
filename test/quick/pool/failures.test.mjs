// Every promise of a WorkerPool settles, and one task's fate is not another's.
import { getEventListeners, once } from 'node:events';
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { range } from '../../conformance/subjects.mjs';
import { seeded } from '../../support/random.mjs';
import { runProcess } from '../../support/threads.mjs';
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

const KILLS = 12;
const DIED = 'ERR_WORKER_DIED';

describe('a worker that dies', () => {
  const throwLater = () =>
    new Promise(() =>
      setImmediate(() => {
        throw new RangeError('stray');
      }),
    );

  it.each([
    ['an exit', () => process.exit(0), /exited with code: 0/],
    ['an uncaught error', throwLater, /died: stray/],
    ['an unhandled rejection', () => new Promise(() => void Promise.reject(5)), /died/],
  ])('of %s fails its task and no other', async (_, job, message) => {
    const pool = newPool();
    const [before, error, after] = await Promise.all([
      pool.run(1),
      failureOf(call(pool, job)),
      pool.run(2),
    ]);
    expect([before, error.code, after]).toEqual([1, DIED, 2]);
    expect(error.message).toMatch(message);
  });

  it('at the heap limit gives that as the cause', async () => {
    const pool = newPool(1, { resourceLimits: { maxOldGenerationSizeMb: 24 } });
    const [error, after] = await Promise.all([
      failureOf(pool.run(0, { name: 'hog' })),
      pool.run(2),
    ]);
    expect([error.code, error.cause.code, after]).toEqual([DIED, 'ERR_WORKER_OUT_OF_MEMORY', 2]);
  });

  it('has its task run again as often as retries allows, but not for a throw', async () => {
    const pool = newPool();
    const [enough, tooFew, threw] = range(3).map(() => counters());
    expect(await pool.run({ gate: enough, run: 3 }, { name: 'dieUntil', retries: 2 })).toBe(3);
    const short = pool.run({ gate: tooFew, run: 3 }, { name: 'dieUntil', retries: 1 });
    expect(await codeOf(short)).toBe(DIED);
    await failureOf(call(pool, (runs) => Promise.reject(runs[0]++), threw, { retries: 2 }));
    expect([enough[0], tooFew[0], threw[0]]).toEqual([3, 2, 1]);
  });

  it.each([
    ['a plain task', 0, {}, 0],
    ['one with a time-out', 0, { timeout: 1e6 }, 0],
    ['one whose input comes by the port', '0'.padEnd(2 ** 21), {}, 1],
  ])('between taking and starting %s costs it nothing', async (_, input, options, swaps) => {
    const runs = counters(1);
    const pool = newPool(1, { workerData: runs });
    const first = await pool.run(0, { name: 'whoami' });
    await pool.run(0, { name: 'tally' });
    await pool.run(swaps, { name: 'dieBeforeNextStart' });
    expect(await pool.run(input, { name: 'tally', ...options })).toBe(input);
    expect(await pool.run(0, { name: 'whoami' })).not.toBe(first);
    expect(runs[0]).toBe(2);
  });

  it('just after replying leaves the result standing, and the task not run again', async () => {
    const pool = newPool();
    for (const padding of [0, 2 ** 21]) {
      const runs = counters();
      const job = ({ runs, padding }) => {
        queueMicrotask(() => process.exit(1));
        return `${++runs[0]}`.padEnd(padding);
      };
      const [result] = await Promise.all([
        call(pool, job, { runs, padding }, { retries: 1 }),
        once(pool, 'workerDestroy'),
      ]);
      expect([result.trim(), await pool.run(2), runs[0]]).toEqual(['1', 2, 1]);
    }
  });

  it('under a whole queue of tasks makes room for those that wait', async () => {
    const pool = newPool(1, { concurrentTasksPerWorker: 2 ** 14 });
    const hanging = range(2 ** 14 - 1).map(() => codeOf(pool.run(0, { name: 'hang' })));
    const tasks = [...hanging, codeOf(pool.run(1, { name: 'exit' })), pool.run('next')];
    expect(new Set(await Promise.all(tasks))).toEqual(new Set([DIED, 'next']));
  });

  it('with no task is an error event, or else a warning', async () => {
    const stray = '() => void setTimeout(() => { throw new Error("stray") })';
    const pool = newPool();
    const [[error]] = await Promise.all([once(pool, 'error'), call(pool, stray)]);
    expect([error.code, error.cause.message, await pool.run(1)]).toEqual([DIED, 'stray', 1]);

    const job = async ({ WorkerPool, file, stray }) => {
      const pool = new WorkerPool({ filename: file, maxThreads: 1 });
      pool.threads[0].ref();
      pool.run([stray], { name: 'call' });
      return (await new Promise((resolve) => process.on('warning', resolve))).code;
    };
    expect(await runProcess(job, { data: { file: filename.href, stray } })).toBe(DIED);
  });

  it('at any moment loses no task, and runs none twice', async () => {
    const runs = counters(2 ** 22);
    const pool = newPool(2, { name: 'tally', workerData: runs });
    const { below } = seeded(1);
    const state = { next: 0, kills: 0, died: new Set() };
    const keepBusy = async () => {
      while (state.kills < KILLS && state.next < runs.length) {
        const index = state.next++;
        const result = await pool.run(index).catch(({ code }) => code);
        if (result === DIED) state.died.add(index);
        else if (result !== index) throw new Error(`Task ${index} gave ${result}`);
      }
    };
    const busy = Promise.all(range(64).map(keepBusy));
    for (; state.kills < KILLS; state.kills++) {
      await pool.broadcast(0, { name: 'whoami' });
      await sleep(below(3));
      await pool.threads[below(2)].terminate();
    }
    await busy;
    const wrong = runs
      .subarray(0, state.next)
      .findIndex((count, index) => count > 1 || (count === 0 && !state.died.has(index)));
    expect(wrong).toBe(-1);
    expect(state.died.size).toBeLessThanOrEqual(KILLS);
  });
});

describe('a time-out or an abort', () => {
  it('ends a loop that never would, and spares the tasks behind it', async () => {
    const pool = newPool();
    const stuck = codeOf(pool.run(undefined, { name: 'spin', timeout: 20, retries: 3 }));
    expect(await Promise.all([stuck, pool.run(1)])).toEqual(['ERR_TIMEOUT', 1]);
  });

  it('counts from the start, and not while the task waits', async () => {
    const [pool, gate] = [newPool(), counters()];
    const first = pool.run(gate, { name: 'block' });
    const runs = counters();
    const timed = pool.run(runs, { name: 'spin', timeout: 1 });
    const early = await Promise.race([codeOf(timed), sleep(50, 'still waiting')]);
    open(gate);
    await first;
    expect([early, await codeOf(timed)]).toEqual(['still waiting', 'ERR_TIMEOUT']);
  });

  it('takes back waiting tasks, however many, without a run or a new worker', async () => {
    const [pool, gate, control] = [newPool(), counters(), new AbortController()];
    const { signal } = control;
    const first = pool.run(gate, { name: 'block' });
    await reached(gate);
    const aborted = range(17_000).map((n) => failureOf(pool.run(n, { name: 'note', signal })));
    control.abort('enough');
    const notes = pool.run(0, { name: 'readNotes' });
    open(gate);
    expect(new Set(await Promise.all(aborted))).toEqual(new Set(['enough']));
    expect([await notes, await pool.run(0, { name: 'whoami' })]).toEqual([[], await first]);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  it('spares a worker that has gone on to the next task', async () => {
    const runs = counters();
    const [pool, control] = [newPool(1, { workerData: runs }), new AbortController()];
    const first = failureOf(pool.run(1, { signal: control.signal }));
    const next = pool.run(0, { name: 'tally' });
    const [worker] = pool.threads;
    while (Atomics.load(runs, 0) === 0) Atomics.wait(runs, 0, 0, 5);
    control.abort('late');
    expect([await first, await next, pool.threads[0] === worker]).toEqual(['late', 0, true]);
  });
});

describe('tasks that could share a worker', () => {
  const sharing = { concurrentTasksPerWorker: 4 };

  it('are never beside one that can be stopped', async () => {
    const [pool, gate, alone] = [newPool(1, sharing), counters(), counters()];
    const before = range(2).map(() => pool.run(gate, { name: 'linger' }));
    await reached(gate, 2);
    const stuck = codeOf(pool.run(alone, { name: 'linger', timeout: 20 }));
    const after = range(2).map((n) => pool.run(n, { name: 'later' }));
    await sleep(50);
    expect(alone[0]).toBe(0);
    open(gate);
    await Promise.all(before);
    expect([await stuck, await Promise.all(after)]).toEqual(['ERR_TIMEOUT', [0, 1]]);
  });

  it('go on once such a task has been aborted, or has found another worker', async () => {
    const [pool, gate, held] = [newPool(1, sharing), counters(), counters()];
    const long = pool.run(gate, { name: 'linger' });
    await reached(gate);
    const control = new AbortController();
    const waiting = failureOf(pool.run(1, { signal: control.signal }));
    await sleep(20);
    control.abort('gone');
    expect([await waiting, await pool.run(2)]).toEqual(['gone', 2]);

    const growing = newPool(1, { ...sharing, maxThreads: 2 });
    const beside = growing.run(gate, { name: 'linger' });
    await reached(gate, 2);
    const timed = growing.run(held, { name: 'linger', timeout: 1e6 });
    const third = await growing.run(0, { name: 'whoami' });
    open(gate);
    open(held);
    await long;
    expect([third === (await beside), third === (await timed)]).toEqual([true, false]);
  });

  it('are retried alone after a crash, so that its cause cannot hit them again', async () => {
    const [pool, gate, crashes] = [newPool(1, sharing), counters(), counters()];
    const retried = pool.run(gate, { name: 'linger', retries: 1 });
    const unretried = codeOf(pool.run(gate, { name: 'linger' }));
    await reached(gate, 2);
    const cause = codeOf(pool.run({ gate: crashes, run: 9 }, { name: 'dieUntil', retries: 2 }));
    await reached(gate, 3);
    open(gate);
    expect(await retried).toBeTypeOf('number');
    expect([await unretried, await cause, gate[0], crashes[0]]).toEqual([DIED, DIED, 3, 3]);
  });
});

describe('a file that fails to load', () => {
  function watched(threads, source, options) {
    const pool = newPool(threads, { filename: writeFile('a.mjs', source), ...options });
    const seen = { starts: 0, errors: [] };
    pool.on('workerCreate', () => seen.starts++).on('error', (error) => seen.errors.push(error));
    return [pool, seen];
  }

  it.each([
    ['throw new RangeError("bad")', RangeError],
    ['export default {{', SyntaxError],
    ['import "./absent.mjs"', /Cannot find module/],
  ])('fails each task with its error, on the same worker: %s', async (source, expected) => {
    const [pool, seen] = watched(1, source);
    for (const n of range(3)) await expect(pool.run(n)).rejects.toThrow(expected);
    expect([await pool.run(1, { filename }), seen.starts]).toEqual([1, 1]);
  });

  it.each(['process.exit(1)', 'await new Promise(() => {})'])(
    'and ends its worker fails them all after a few starts: %s',
    async (source) => {
      const [pool, seen] = watched(2, source);
      const codes = await Promise.all(range(50).map((n) => codeOf(pool.run(n, { retries: 9 }))));
      expect(new Set(codes)).toEqual(new Set([DIED]));
      expect([seen.starts, pool.threads.length]).toEqual([4, 0]);
      expect(await codeOf(pool.broadcast(1))).toBe(DIED);
    },
  );

  it('or ends its worker just after is not started over and over', async () => {
    const [pool, seen] = watched(1, 'setImmediate(() => { throw new Error("soon") })');
    await until(() => seen.errors.length === 3);
    expect([seen.starts, pool.threads.length]).toEqual([3, 0]);
  });

  it('is tried again later, and the pool recovers', async () => {
    const flag = writeFile('broken', '');
    const source = `import { existsSync } from 'node:fs';
      if (existsSync(process.argv[2])) process.exit(1);
      export default () => 'well';`;
    const [pool] = watched(2, source, { argv: [flag] });
    expect(await codeOf(pool.run())).toBe(DIED);
    rmSync(flag);
    while ((await pool.run().catch(() => sleep(20))) !== 'well');
    while (pool.threads.length < 2) await pool.run();
    expect(await pool.broadcast()).toEqual(['well', 'well']);
  });

  it("fails only its own task if it is that task's file", async () => {
    const pool = newPool();
    const fatal = codeOf(pool.run(0, { filename: writeFile('a.mjs', 'process.exit(1)') }));
    expect(await Promise.all([fatal, pool.run(1)])).toEqual([DIED, 1]);
  });

  it('is like a worker that cannot be made', async () => {
    const pool = newPool(0, { maxThreads: 1, execArgv: ['--no-such-flag'] });
    const error = await failureOf(pool.run(1));
    expect([error.code, error.cause.code]).toEqual([DIED, 'ERR_WORKER_INVALID_EXEC_ARGV']);
  });
});
