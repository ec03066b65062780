// postMessage. Each producer has a port to each consumer, and deals its items out in turn.
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { BACK_OFFS, polling } from './styles.mjs';

function dealer(ports) {
  let turn = 0;
  return (item) => ports[turn++ % ports.length].postMessage(item);
}

function listener(ports) {
  // A run's first messages may come before its `receive`.
  const early = [];
  let deliver;
  const listen = (next) => {
    if (ports[0].listenerCount('message') === 0) {
      for (const port of ports)
        port.on('message', (item) => (deliver ? deliver(item) : early.push(item)));
    }
    deliver = next;
    while (deliver && early.length > 0) deliver(early.shift());
  };
  const receive = (count, check) =>
    new Promise((resolve) => {
      let left = count;
      listen((item) => {
        check(item);
        if (--left > 0) return;
        deliver = undefined;
        resolve(item);
      });
    });
  return { put: dealer(ports), receive, takeLater: () => receive(1, () => {}) };
}

function polled(ports) {
  let turn = 0;
  const tryPop = () => {
    for (let tries = ports.length; tries > 0; tries--, turn = (turn + 1) % ports.length) {
      const received = receiveMessageOnPort(ports[turn]);
      if (received !== undefined) return received.message;
    }
  };
  return { put: dealer(ports), take: polling({ tryPop }, BACK_OFFS['short back-off']).take };
}

// A transferred buffer is gone, so each item needs a new one.
function transferred(ports) {
  const put = (item) => {
    const copy = item.slice();
    ports[0].postMessage(copy, [copy.buffer]);
  };
  return { ...polled(ports), put };
}

export default {
  name: 'postMessage',
  fifo: true,
  ends(producers, consumers) {
    const mesh = Array.from({ length: producers }, () =>
      Array.from({ length: consumers }, () => new MessageChannel()),
    );
    return [
      mesh.map((row) => row.map(({ port1 }) => port1)),
      mesh[0].map((_, consumer) => mesh.map((row) => row[consumer].port2)),
    ];
  },
  attach: (ports) => ports,
  forms: { listener, polled, transferred },
};
