// Each contestant makes a channel on the main thread, and opens it on a worker as
// { send(count, make), receive(count, check) }.
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { Queue } from 'dwcas';
import { AtomicsRing } from './atomics-ring.mjs';

const CAPACITY = 16_384;
const BATCH = 256;

// Time away from the shared cache lines after a miss. A thousand steps take a microsecond or two.
let idle = 1;
function backOff(steps = 1000) {
  for (let i = 0; i < steps; i++) idle = Math.imul(idle, 3) | 1;
}

function polling(queue, steps) {
  return {
    send(count, make) {
      for (let n = 0; n < count; n++) {
        const item = make(n);
        while (!queue.tryPush(item)) backOff(steps);
      }
    },
    receive(count, check) {
      for (let n = 0; n < count; ) {
        const item = queue.tryPop();
        if (item === undefined) backOff(steps);
        else check(item, n++);
      }
    },
  };
}

const styles = {
  'try, no back-off': (queue) => polling(queue, 0),
  'try, short back-off': (queue) => polling(queue, 1000),
  'try, long back-off': (queue) => polling(queue, 20_000),
  blocking: (queue) => ({
    send(count, make) {
      for (let n = 0; n < count; n++) queue.pushSync(make(n));
    },
    receive(count, check) {
      for (let n = 0; n < count; n++) check(queue.popSync(), n);
    },
  }),
  async: (queue) => ({
    async send(count, make) {
      for (let n = 0; n < count; n++) await queue.push(make(n));
    },
    async receive(count, check) {
      let n = 0;
      for await (const item of queue) {
        check(item, n++);
        if (n === count) break;
      }
    },
  }),
  '256 a call': (queue) => {
    const batch = new Float64Array(BATCH);
    return {
      send(count, make) {
        for (let n = 0; n < count; ) {
          for (let i = 0; i < BATCH; i++) batch[i] = make(n + i);
          const accepted = queue.tryPushMany(
            count - n < BATCH ? batch.subarray(0, count - n) : batch,
          );
          if (accepted < BATCH) backOff();
          n += accepted;
        }
      },
      receive(count, check) {
        for (let n = 0; n < count; ) {
          const taken = queue.tryPopInto(batch);
          for (let i = 0; i < taken; i++) check(batch[i], n++);
          if (taken < BATCH) backOff();
        }
      },
    };
  },
};

function dwcas(algorithm, style, numbersOnly = true) {
  return {
    name: `dwcas ${algorithm}: ${style}`,
    numbersOnly,
    create() {
      const { handle } = new Queue({ algorithm, capacity: CAPACITY });
      return [handle, handle];
    },
    open: (handle) => styles[style](Queue.from(handle)),
  };
}

function atomics(style) {
  return {
    name: `Atomics ring: ${style}`,
    baseline: 'Atomics',
    numbersOnly: true,
    create: () => Array(2).fill(AtomicsRing.allocate(CAPACITY)),
    open: (buffer) => styles[style](new AtomicsRing(buffer)),
  };
}

function messages(style, receive) {
  return {
    name: `postMessage: ${style}`,
    baseline: 'postMessage',
    create() {
      const { port1, port2 } = new MessageChannel();
      return [port1, port2];
    },
    open: (port) => ({
      send(count, make) {
        for (let n = 0; n < count; n++) port.postMessage(make(n));
      },
      receive: (count, check) => receive(port, count, check),
    }),
  };
}

// One listener serves every run, since a run's first messages may come before its `receive`.
let arrived = 0;
let settle;
function listen(port, count, check) {
  if (port.listenerCount('message') === 0) {
    port.on('message', (item) => {
      check(item, arrived++);
      settle?.();
    });
  }
  return new Promise((resolve) => {
    settle = () => {
      if (arrived < count) return;
      arrived = 0;
      settle = undefined;
      resolve();
    };
    settle();
  });
}

function poll(port, count, check) {
  for (let n = 0; n < count; ) {
    const received = receiveMessageOnPort(port);
    if (received === undefined) backOff();
    else check(received.message, n++);
  }
}

const pollingStyles = Object.keys(styles).filter((style) => style.startsWith('try'));

export const contestants = [
  ...pollingStyles.map((style) => dwcas('ring', style)),
  dwcas('ring', 'blocking', false),
  dwcas('ring', 'async', false),
  dwcas('ring', '256 a call'),
  dwcas('michael-scott', 'blocking'),
  ...pollingStyles.map(atomics),
  messages('listener', listen),
  messages('polled', poll),
];
