// A process that drives one pool. For each count that it is sent, it runs and checks so many tasks.
import { pools } from './index.mjs';
import { churn } from './task.mjs';

const WORKERS = 2;
const SLOW_EVERY = 100;

/** Task n's input and its right result, when most take `usual` steps and a few `slow`. */
function churning(usual, slow) {
  const [usualState, slowState] = [churn(usual), churn(slow)];
  const isSlow = (n) => n % SLOW_EVERY === SLOW_EVERY / 2;
  return {
    input: (n) => ({ a: n, steps: isSlow(n) ? slow : usual }),
    result: (n) => n + (isSlow(n) ? slowState : usualState),
    // With the slow ones counted, the 99th percentile would be one of them in every pool.
    timed: (n) => usual === slow || !isSlow(n),
  };
}

const workloads = {
  objects: () => ({ input: (n) => ({ a: n, b: 1 }), result: (n) => n + 1 }),
  numbers: () => ({ input: (n) => n, result: (n) => n + 1 }),
  even: (steps) => churning(steps, steps),
  mixed: (steps) => churning(Math.round(steps / 20), 10 * steps),
};

const { name, form, workload, steps, inFlight, warmUp } = JSON.parse(process.argv[2]);
const { input, result, timed } = workloads[workload](steps);
const opening = pools[name][form](new URL('./task.mjs', import.meta.url), WORKERS);

async function runTasks(count) {
  const { run } = await opening;
  const times = [];
  let next = 0;
  const callInTurn = async () => {
    for (let n = next++; n < count; n = next++) {
      const start = timed?.(n) ? performance.now() : 0;
      if ((await run(input(n))) !== result(n)) throw new Error(`${name} gave a wrong result`);
      if (start !== 0) times.push(performance.now() - start);
    }
  };
  const start = performance.now();
  await Promise.all(Array.from({ length: inFlight }, callInTurn));
  return { seconds: (performance.now() - start) / 1000, times };
}

// Three threads have code to compile, which takes longer than the race's own warm-up allows.
let cold = warmUp;
process.on('message', async (count) => {
  while (cold > 0) cold -= (await runTasks(count)).seconds;
  process.send(await runTasks(count));
});
process.on('disconnect', () => process.exit());
