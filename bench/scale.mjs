// Time and memory as the load grows tenfold, and the cost of queues at rest. Each case has a process
// to itself, so it pays for every page that it touches.
import { runProcess } from '../test/support/threads.mjs';

async function job({ Queue, SharedMap, Stack, growth, kind, size }) {
  const items = (container) => ({
    fill() {
      for (let n = 0; n < size; n++) container.tryPush(n);
    },
    drain() {
      for (let n = 0; n < size; n++) if (container.tryPop() === undefined) throw new Error('Empty');
    },
  });
  const value = (item) => {
    const queue = new Queue({ capacity: 1 });
    return { fill: () => queue.tryPush(item), drain: () => queue.tryPop() };
  };
  const { fill, drain } = {
    ring: () => items(new Queue({ capacity: size })),
    'michael-scott': () => items(new Queue({ algorithm: 'michael-scott', capacity: size })),
    treiber: () => items(new Stack({ capacity: size })),
    'map keys'() {
      const map = new SharedMap({ maxBytes: 2 ** 30 });
      return items({
        tryPush: (n) => map.set(n, n),
        tryPop: (
          (n) => () =>
            map.get(n++)
        )(0),
      });
    },
    'bytes of an array': () => value(new Uint8Array(size).fill(1)),
    'bytes of a string': () => value(Buffer.alloc(size, 'x').toString()),
    'bytes of objects': () =>
      value(Array.from({ length: size / 32 }, (_, id) => ({ id, v: 'text' }))),
    'idle queues': () => ({
      fill: () => Array.from({ length: size }, () => new Queue()),
      drain() {},
    }),
  }[kind]();
  let milliseconds = 0;
  const timed = (action) => {
    const start = performance.now();
    const result = action();
    milliseconds += performance.now() - start;
    return result;
  };
  const mebibytes = await growth(() => timed(fill));
  timed(drain);
  return `${milliseconds.toFixed(1)} ms, ${mebibytes.toFixed(1)} MiB`;
}

const cases = [
  ...['ring', 'michael-scott', 'treiber', 'map keys'].map((kind) => [kind, 1e6]),
  ...['an array', 'a string', 'objects'].map((kind) => [`bytes of ${kind}`, 2 ** 20]),
  ['idle queues', 1000],
];

console.log('| In and out again | Size | At that size | At ten times it |\n| - | - | - | - |');
for (const [kind, size] of cases) {
  const measure = (times) =>
    runProcess(job, { data: { kind, size: times * size }, flags: ['--expose-gc'] });
  console.log(
    `| ${kind} | ${size.toLocaleString('en-US')} | ${await measure(1)} | ${await measure(10)} |`,
  );
}
