// Compares every built-in and host class with structuredClone, on the newest Node.
import { runtimes } from './runtimes.mjs';
import { run } from './support.mjs';

await run([...runtimes.node26(), 'test/exactness/run.mjs']);
