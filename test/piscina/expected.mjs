// Piscina's tests that WorkerPool is not meant to pass, as "file: title", by reason. They do not count
// as passed even when they do pass.
export const differences = {
  'on custom queues': [/^(fixed-queue|queues):/, /custom task queue works/, /taskQueue must be/],
  'on custom balancers': [
    /^histogram: (workers |opts\.workerHistogram)/,
    /^pool: workerCreate\/workerDestroy/,
    /^workers:/,
  ],
  'on its internals and its packaging': [
    /^(async-context|load-with-esm):/,
    /^move-test: (Marking an object|Using )/,
    /Piscina is exposed on export/,
  ],
  'on options that WorkerPool does not have': [
    /^nice:/,
    /(atomics|niceIncrement|trackUnmanagedFds|stricterFIFO) must be/,
  ],
  'on which worker gets which task': [/will not let go of threads if Infinity/],
  "on an idle worker's timers standing still": [/exiting process in immediate after task/],
};
