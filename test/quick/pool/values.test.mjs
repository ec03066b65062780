// What crosses between a pool and its workers: inputs, results and errors.
import { once } from 'node:events';
import { MessageChannel } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import { WorkerPool } from '../../../dist/index.mjs';
import { range } from '../../conformance/subjects.mjs';
import { call, codeOf, counters, failureOf, newPool, open } from './support.mjs';

const MIB = 2 ** 20;

describe('values', () => {
  it('come back as they went', async () => {
    const pool = newPool();
    const cycle = { list: [new Map([[1n, new Date(5)]]), Buffer.of(1)] };
    cycle.self = cycle;
    for (const value of [undefined, null, -0, Number.NaN, '', 2n ** 70n, false, cycle])
      for (const options of [undefined, { name: 'later' }, { timeout: 1e6 }, { retries: 1 }])
        expect(await pool.run(value, options)).toStrictEqual(value);
  });

  it('may be larger than the queue, or together fill it', async () => {
    const [pool, gate] = [newPool(), counters()];
    const huge = Buffer.alloc(65 * MIB, 7);
    expect(huge.equals(await pool.run(huge))).toBe(true);
    expect((await pool.run('y'.repeat(2 * MIB))).length).toBe(2 * MIB);

    const blocker = pool.run(gate, { name: 'block' });
    const tasks = range(80).map((n) => pool.run(huge.fill(n, 0, 1).subarray(0, MIB - 100)));
    open(gate);
    expect((await Promise.all(tasks)).map((bytes) => bytes[0])).toEqual(range(80));
    await blocker;
  });

  it('all arrive when results fill their queue while the caller is busy', async () => {
    const runs = counters(1);
    const pool = newPool(1, { workerData: runs });
    const tasks = range(80).map(() => pool.run(MIB - 100, { name: 'repeat' }));
    const last = pool.run(0, { name: 'tally' });
    while (Atomics.load(runs, 0) === 0) Atomics.wait(runs, 0, 0, 5);
    const lengths = (await Promise.all(tasks)).map(({ length }) => length);
    expect([lengths, await last]).toEqual([Array(80).fill(MIB - 100), 0]);
  });

  it('keep shared memory shared, both ways, and whether or not the task had to wait', async () => {
    const [pool, cells] = [newPool(2), counters(1)];
    const bump = ({ view, buffer }) => {
      Atomics.add(view, 0, 1);
      return [new DataView(buffer), view.buffer === buffer];
    };
    const input = { view: cells, buffer: cells.buffer };
    const results = await Promise.all(range(10).map(() => call(pool, bump, input)));
    expect(results.map(([view, same]) => [view.getInt32(0, true), same])).toEqual(
      Array(10).fill([10, true]),
    );
  });

  it('reach a worker with their shared memory while the caller is blocked', async () => {
    const [pool, gate] = [newPool(2), counters()];
    const task = pool.run(gate, { name: 'block' });
    Atomics.wait(gate, 0, 0);
    open(gate);
    expect(pool.threads.map(({ threadId }) => threadId)).toContain(await task);
  });

  it('are transferred at once, both ways', async () => {
    const pool = newPool();
    const [{ port1, port2 }, bytes] = [new MessageChannel(), Uint8Array.of(1, 2)];
    const source = `({ port, bytes }) => {
      port.postMessage(bytes[1]);
      globalThis.sent = bytes;
      return WorkerPool.move({ port, bytes }, [port, bytes.buffer]);
    }`;
    const task = call(
      pool,
      source,
      { port: port2, bytes },
      { transferList: [port2, bytes.buffer] },
    );
    expect(bytes.length).toBe(0);
    const [[heard], back] = await Promise.all([once(port1, 'message'), task]);
    back.port.close();
    expect([heard, [...back.bytes], await call(pool, () => sent.length)]).toEqual([2, [1, 2], 0]);
    expect([await pool.run(WorkerPool.move(back.bytes)), back.bytes.length]).toEqual([
      Uint8Array.of(1, 2),
      0,
    ]);
  });

  it('may hold what only postMessage can clone', async () => {
    const { blob } = await newPool().run({ blob: new Blob(['text']) });
    expect(await blob.text()).toBe('text');
  });

  it('have each getter run once, whichever way they go', async () => {
    const pool = newPool();
    const make = (rest) => {
      globalThis.reads = 0;
      return {
        get first() {
          return ++globalThis.reads;
        },
        rest,
      };
    };
    for (const rest of [1, counters(), 'x'.repeat(2 * MIB)]) {
      for (const options of [undefined, { retries: 1 }])
        expect([(await pool.run(make(rest), options)).first, reads]).toEqual([1, 1]);
      await call(pool, make, rest);
      expect(await call(pool, () => reads)).toBe(1);
    }
  });

  it('may have a getter that uses the pool', async () => {
    const pool = newPool();
    const having = (get) => Object.defineProperty({}, 'x', { get, enumerable: true });
    const inner = [];
    const outer = pool.run(having(() => inner.push(pool.run({ y: counters(1) }))));
    expect(await Promise.all([outer, ...inner])).toEqual([{ x: 1 }, { y: counters(1) }]);
    const control = new AbortController();
    const aborting = having(() => control.abort('stop'));
    expect(await failureOf(pool.run(aborting, { signal: control.signal }))).toBe('stop');
    const destroying = having(() => void pool.destroy());
    expect(await codeOf(pool.run(destroying, { retries: 1 }))).toBe('ERR_CLOSED');
  });

  it('fail only their own task if they cannot be sent', async () => {
    const pool = newPool();
    const worker = await pool.run(0, { name: 'whoami' });
    for (const make of [() => () => {}, () => Symbol(), () => ({ held: new WeakMap() })]) {
      expect((await failureOf(pool.run(make()))).name).toBe('DataCloneError');
      expect((await failureOf(call(pool, make))).name).toBe('DataCloneError');
    }
    const trap = () => ({
      get x() {
        throw new RangeError('from a getter');
      },
    });
    await expect(pool.run(trap())).rejects.toThrow(RangeError);
    await expect(call(pool, trap)).rejects.toThrow(RangeError);
    await expect(call(pool, '() => new MessageChannel().port1')).rejects.toThrow(/transfer/);
    expect([await pool.run(0, { name: 'whoami' }), pool.queueSize]).toEqual([worker, 0]);
  });
});

describe('errors', () => {
  it('keep their class, name, stack, cause, errors and properties', async () => {
    const error = await failureOf(
      call(newPool(), async function thrower() {
        class Refusal extends TypeError {}
        Refusal.prototype.name = 'Refusal';
        const cause = Object.assign(new Refusal('inner'), { code: 'E_INNER', drop() {} });
        const outer = new AggregateError([cause, 5], 'outer', { cause });
        throw Object.assign(outer, { details: { at: 1n }, self: outer });
      }),
    );
    expect(error).toBeInstanceOf(AggregateError);
    expect(error.cause).toBeInstanceOf(TypeError);
    expect([error.message, error.details, error.errors[1]]).toEqual(['outer', { at: 1n }, 5]);
    expect([error.self === error, error.errors[0] === error.cause]).toEqual([true, true]);
    expect([error.cause.name, { ...error.cause }]).toEqual(['Refusal', { code: 'E_INNER' }]);
    expect(error.stack).toContain('thrower');
  });

  it('may be anything', async () => {
    const pool = newPool();
    const raise = (value) => {
      throw value;
    };
    for (const value of [undefined, 0, 'text', { status: 404 }])
      expect(await failureOf(call(pool, raise, value))).toEqual(value);
    const dom = await failureOf(call(pool, () => AbortSignal.abort().throwIfAborted()));
    expect([dom instanceof DOMException, dom.name]).toEqual([true, 'AbortError']);
    const unsendable = await failureOf(call(pool, () => Promise.reject(Symbol('odd'))));
    expect(unsendable.message).toMatch(/threw Symbol\(odd\), which could not be cloned/);
  });
});
