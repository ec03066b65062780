// Calls tasks in TypeScript files of both module formats, for scripts/test-typescript-tasks.mjs.
import { WorkerPool } from '../../dist/index.mjs';

const pool = new WorkerPool({ filename: new URL('../quick/types/tasks.mts', import.meta.url) });
const results = [
  await pool.run(1),
  await pool.run({ width: 4 }, { name: 'resize' }),
  await pool.run(3, { filename: new URL('./double.cts', import.meta.url) }),
];
console.log(results.join(' '));
