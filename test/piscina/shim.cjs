// WorkerPool under Piscina's name, for Piscina's tests. It changes names and wording, and does none
// of a pool's work. docs/pool.md lists the differences.
const { isMainThread, workerData } = require('node:worker_threads');
const { WorkerPool } = require('../../dist/index.js');

// These tune how Piscina dispatches, or are what WorkerPool does anyway.
const NEEDLESS = ['atomics', 'stricterFIFO'];

const WORDING = [
  [/^minThreads must be at most/, 'options.minThreads and options.maxThreads must not conflict'],
  [/^(minThreads|idleTimeout|maxQueue) must .*/s, 'options.$1 must be a non-negative integer'],
  [/^(maxThreads|concurrentTasksPerWorker) must .*/s, 'options.$1 must be a positive integer'],
  [/^resourceLimits must/, 'options.resourceLimits must'],
  [
    /^(filename|name) must be a .*/s,
    'options.$1 must be a string or null; $1 argument must be a string',
  ],
  [/^transferList must be an array/, 'transferList argument must be an Array'],
  [/^signal must be an AbortSignal/, 'signal argument must be an object'],
  [/^The pool's queue is at its limit of 0/, 'No task queue available and all Workers are busy'],
  [/^The pool's queue is at its limit/, 'Task queue is at limit'],
  [/^The pool was destroyed/, 'Terminating worker thread'],
];

function reword(error) {
  const rule = WORDING.find(([pattern]) => pattern.test(error?.message));
  return rule ? new Error(error.message.replace(...rule)) : error;
}

const aborted = (cause) => new Error('The task has been aborted', { cause });

class Piscina extends WorkerPool {
  static Piscina = Piscina;
  static transferableSymbol = Symbol('transferable');
  static valueSymbol = Symbol('value');
  static isWorkerThread = !isMainThread;
  static workerData = workerData ?? undefined;

  constructor(given = {}) {
    const options = { recordTiming: true, ...given };
    for (const name of NEEDLESS) delete options[name];
    try {
      super(options);
    } catch (error) {
      throw reword(error);
    }
    const { minThreads, maxThreads, maxQueue } = this;
    this.options = { __proto__: null, ...options, minThreads, maxThreads, maxQueue };
  }

  static move(value) {
    const transfers = value?.[Piscina.transferableSymbol];
    return transfers
      ? WorkerPool.move(value[Piscina.valueSymbol], [transfers].flat())
      : WorkerPool.move(value);
  }

  get histogram() {
    return super.histogram ?? {};
  }

  // Piscina emits what killed a worker, where WorkerPool makes that the cause of its own error.
  emit(event, value) {
    return super.emit(event, event === 'error' ? (value.cause ?? value) : value);
  }

  run(input, options) {
    const emitter = options?.signal?.emit && options.signal;
    const control = new AbortController();
    const abort = () => control.abort();
    emitter?.once('abort', abort);
    const signal = emitter ? control.signal : options?.signal;
    return super
      .run(input, emitter ? { ...options, signal } : options)
      .catch((error) => {
        if (signal?.aborted && error === signal.reason) throw aborted(error);
        throw error?.message === 'The pool is closed'
          ? aborted('queue is being terminated')
          : reword(error);
      })
      .finally(() => emitter?.off('abort', abort));
  }
}

module.exports = Piscina;
