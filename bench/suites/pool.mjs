// Worker pools of two threads. Each has a process of its own, since poolifier needs a main thread.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { pools } from '../pools/index.mjs';
import { churn } from '../pools/task.mjs';
import { race, summarize } from '../race.mjs';

// Work is a count of steps, not a time, so that a thread which loses its core gains nothing.
function stepsPerMillisecond() {
  const STEPS = 2 ** 22;
  const times = Array.from({ length: 9 }, () => {
    const start = performance.now();
    globalThis.keptFromTheCompiler = churn(STEPS);
    return performance.now() - start;
  });
  return Math.round(STEPS / Math.min(...times));
}

export const roles = {
  relay(entrant) {
    const child = fork(new URL('../pools/caller.mjs', import.meta.url), [JSON.stringify(entrant)]);
    child.on('exit', () => {
      throw new Error(`${entrant.name} has failed`);
    });
    return async (count) => {
      child.send(count);
      return (await once(child, 'message'))[0];
    };
  },
};

// `stretch` lengthens the runs of slow tasks, so that each has enough for a percentile.
function table(title, workload, inFlight, stretch = 1) {
  async function measure(settings) {
    const steps = stretch === 1 ? 0 : stepsPerMillisecond();
    const warmUp = Math.min(20 * settings.seconds, 2);
    const entrants = Object.entries(pools).flatMap(([name, forms]) =>
      Object.keys(forms).map((form) => ({
        name,
        form,
        firstCount: stretch === 1 ? 512 : 16,
        members: () => [{ role: 'relay', name, form, workload, steps, inFlight, warmUp }],
        score: ({ count, results: [{ seconds, times }] }) => ({
          rate: count / seconds / 1000,
          times,
        }),
      })),
    );
    const seconds = Math.min(stretch * settings.seconds, 5);
    const field = await race(import.meta.url, entrants, { ...settings, seconds });
    return field.map(({ name, form, scores }) => {
      const times = Float64Array.from(scores.flatMap((score) => score.times)).sort();
      const tail = times.length === 0 ? {} : { p99: times[Math.floor(0.99 * times.length)] };
      return { name, form, ...summarize(scores.map(({ rate }) => rate)), ...tail };
    });
  }
  const baselines = ['Piscina: defaults', 'postMessage'];
  return { title: `pool: ${title}`, unit: 'thousand tasks a second', baselines, measure };
}

export const tables = [
  table('tiny, 1 in flight', 'objects', 1),
  table('tiny, 256 in flight', 'objects', 256),
  table('a number, 256 in flight', 'numbers', 256),
  table('1 ms, 16 in flight, p99 in ms', 'even', 16, 4),
  table('50 µs and 1% of 10 ms, 16 in flight, p99 of the quick in ms', 'mixed', 16, 4),
];
