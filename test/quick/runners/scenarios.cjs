// What must hold under fake timers, whichever test runner supplies them. `clock` has install(),
// advance(milliseconds) and restore(). Each scenario resolves with whether all was well.
const { Worker } = require('node:worker_threads');

const codeOf = (promise) =>
  promise.then(
    () => 'resolved',
    ({ code }) => code,
  );

function busy() {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.5);
}

module.exports = ({ Queue, Mutex, select }, clock) => {
  const faked = (scenario) => async () => {
    clock.install();
    try {
      return await scenario();
    } finally {
      clock.restore();
    }
  };

  return {
    "a promise's time-out follows the fake clock": faked(async () => {
      const [queue, mutex] = [new Queue(), new Mutex()];
      mutex.tryLock();
      const options = { timeout: 60_000 };
      const waits = [queue.pop(options), select([new Queue()], options), mutex.lock(options)];
      const outcomes = Promise.all(waits.map(codeOf));
      const served = codeOf(queue.pop({ timeout: 60_001 }));
      clock.advance(60_000);
      queue.tryPush(1);
      return `${await outcomes},${await served}` === 'ERR_TIMEOUT,ERR_TIMEOUT,ERR_TIMEOUT,resolved';
    }),

    "a blocking call's time-out follows the real one": faked(async () => {
      return (await codeOf((async () => new Queue().popSync({ timeout: 5 }))())) === 'ERR_TIMEOUT';
    }),

    'calls that need no timer depend on none': faked(async () => {
      const queue = new Queue({ capacity: 50 });
      for (let n = 0; n < 40; n++) await queue.push(n, busy());
      for await (const n of queue) if (busy() || n === 39) break;
      const controller = new AbortController();
      const aborted = queue.pop({ signal: controller.signal }).catch(() => 'aborted');
      const popped = queue.pop();
      controller.abort();
      const code = `require(${JSON.stringify(require.resolve('../../..'))}).Queue.from(${JSON.stringify(queue.handle)}).tryPush('sent')`;
      new Worker(code, { eval: true, execArgv: [] });
      return `${await aborted} ${await popped}` === 'aborted sent';
    }),

    async 'nothing stays broken afterwards'() {
      const queue = new Queue();
      let fired = false;
      setTimeout(() => {
        fired = true;
      }, 1);
      while (!fired) await queue.push(queue.tryPop() ?? 0);
      return (await codeOf(new Queue().pop({ timeout: 2 }))) === 'ERR_TIMEOUT';
    },

    async "values belong to the test's realm"() {
      const queue = new Queue();
      const values = [
        ...[
          { a: 1 },
          { b: 1, c: 2 },
          [1],
          new Map(),
          new Set(),
          new Date(),
          /a/,
          new TypeError('e'),
        ],
        ...[9, 5000].flatMap((size) => [
          new Uint8Array(size),
          new ArrayBuffer(size),
          new Int16Array(size),
        ]),
        ...[Buffer.alloc(9), Buffer.alloc(5000)],
      ];
      for (let i = 0; i < 9000; i++) queue.tryPush(values[0]) && queue.tryPop();
      queue.tryPushMany([...values, values, { none: Object.create(null) }]);
      const popped = [...queue.tryPopMany(values.length), ...queue.tryPop()];
      const alike = (copy, index) => copy instanceof values[index % values.length].constructor;
      return popped.every(alike) && queue.tryPop().none instanceof Object;
    },
  };
};
