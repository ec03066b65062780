// Each contestant makes a channel on the main thread, and opens it on a worker as
// { send(count, make), receive(count, check) }.
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { Queue } from 'dwcas';
import { AtomicsRing } from './atomics-ring.mjs';

const CAPACITY = 16_384;
const BATCH = 256;

// About a microsecond away from the shared cache lines, for every contestant that polls.
let idle = 1;
function backOff() {
  for (let i = 0; i < 1000; i++) idle = Math.imul(idle, 3) | 1;
}

function polling(queue, pause) {
  return {
    send(count, make) {
      for (let n = 0; n < count; n++) {
        const item = make(n);
        while (!queue.tryPush(item)) pause();
      }
    },
    receive(count, check) {
      for (let n = 0; n < count; ) {
        const item = queue.tryPop();
        if (item === undefined) pause();
        else check(item, n++);
      }
    },
  };
}

const styles = {
  'try, back off': (queue) => polling(queue, backOff),
  'try, retry at once': (queue) => polling(queue, () => {}),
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

function listen(port, count, check) {
  return new Promise((resolve) => {
    let n = 0;
    port.on('message', (item) => {
      check(item, n++);
      if (n < count) return;
      port.removeAllListeners('message');
      resolve();
    });
  });
}

function poll(port, count, check) {
  for (let n = 0; n < count; ) {
    const received = receiveMessageOnPort(port);
    if (received === undefined) backOff();
    else check(received.message, n++);
  }
}

export const contestants = [
  dwcas('ring', 'try, back off'),
  dwcas('ring', 'try, retry at once'),
  dwcas('ring', 'blocking', false),
  dwcas('ring', 'async', false),
  dwcas('ring', '256 a call'),
  dwcas('michael-scott', 'blocking'),
  atomics('try, back off'),
  atomics('try, retry at once'),
  messages('listener', listen),
  messages('polled', poll),
];
