import { type RunOptions, WorkerPool, type WorkerPoolOptions } from 'dwcas';

type Tasks = typeof import('./tasks.mjs');

const filename = new URL('./tasks.mjs', import.meta.url);
await using pool = new WorkerPool<Tasks>({ filename });

export const text: string = await pool.run(1);
export const width: number = await pool.run({ width: 4 }, { name: 'resize', timeout: 10_000 });
export const length: number = await pool.run('abc', { name: 'late' });
export const pongs: 'pong'[] = await pool.broadcast(undefined, { name: 'ping' });

export async function neverCalled(options: WorkerPoolOptions, each: RunOptions): Promise<number> {
  // @ts-expect-error The input is that of the default export.
  pool.run('1');
  // @ts-expect-error It is not optional.
  pool.run();
  // @ts-expect-error The name decides the input, and not the other way round.
  pool.run({ width: 4 });
  // @ts-expect-error Another task's input.
  pool.run(1, { name: 'resize' });
  // @ts-expect-error No such export.
  pool.run(1, { name: 'absent' });
  // @ts-expect-error No function.
  pool.run(undefined, { name: 'version' });
  // @ts-expect-error The result is typed too.
  (await pool.run(1)) satisfies number;
  // @ts-expect-error A broadcast cannot be stopped.
  pool.broadcast(1, { timeout: 1 });
  // @ts-expect-error Another default must be named in the type.
  new WorkerPool<Tasks>({ filename, name: 'resize' });

  pool.on('error', (error) => error.message satisfies string);
  (await new WorkerPool<Tasks, 'resize'>({ name: 'resize' }).run({ width: 1 })) satisfies number;
  (await new WorkerPool<(n: number) => Date>().run(1)) satisfies Date;
  (await new WorkerPool<Promise<{ f(): 1 }>>().run(undefined, { name: 'f' })) satisfies 1;

  // Without a type, anything goes.
  new WorkerPool({ name: 'any' }).run('thing', { name: 'other' });
  return new WorkerPool(options).run(WorkerPool.move(new Uint8Array(1)), each);
}

console.log(text, width, length, pongs[0]);
