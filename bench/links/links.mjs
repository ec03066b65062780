// Two-way links between processes. `open(place, near, peer)` gives one side's `send(count, make)`,
// and its `receive(handle)`, which ends once `handle` returns true.
import { Queue } from 'dwcas';
import { BATCH, CAPACITY } from '../contestants/styles.mjs';

const directions = (id, near) => [`${id} ${near}`, `${id} ${!near}`];

function queues(scope, awaited) {
  return ({ id }, near) => {
    const [outward, inward] = directions(id, near).map((name) =>
      Queue.open(name, { scope, capacity: CAPACITY }),
    );
    const send = (count, make) => {
      for (let n = 0; n < count; n++) outward.pushSync(make(n));
    };
    const blocking = (handle) => {
      while (!handle(inward.popSync()));
    };
    const awaiting = async (handle) => {
      while (!handle(await inward.pop()));
    };
    return { send, receive: awaited ? awaiting : blocking };
  };
}

function channel(_place, _near, peer) {
  let deliver;
  peer.on('message', (item) => deliver?.(item));
  return {
    send(count, make) {
      for (let n = 0; n < count; n++) peer.send(make(n));
    },
    receive: (handle) =>
      new Promise((resolve) => {
        deliver = (item) => handle(item) && resolve();
      }),
  };
}

async function zeromq({ id, folder }, near) {
  const { Pair } = await import('zeromq');
  const socket = new Pair({ sendHighWaterMark: 0, receiveHighWaterMark: 0, linger: 0 });
  await socket[near ? 'bind' : 'connect'](`ipc://${folder}/${id}`);
  return {
    async send(count, make) {
      for (let n = 0; n < count; n++) await socket.send(JSON.stringify(make(n)));
    },
    async receive(handle) {
      while (!handle(JSON.parse((await socket.receive())[0])));
    },
    close: () => socket.close(),
  };
}

// A list each way, with as many items to a command as there are to hand.
async function redis({ id, redis: path }, near) {
  const { Redis } = await import('ioredis');
  const [outward, inward] = directions(id, near);
  const [writer, reader] = [new Redis({ path }), new Redis({ path })];
  return {
    send(count, make) {
      for (let first = 0; first < count; first += BATCH) {
        const length = Math.min(BATCH, count - first);
        writer.rpush(
          outward,
          Array.from({ length }, (_, n) => JSON.stringify(make(first + n))),
        );
      }
    },
    async receive(handle) {
      for (let done = false; !done; ) {
        const [, texts] = await reader.blmpop(0, 1, inward, 'LEFT', 'COUNT', BATCH);
        for (const text of texts) done = handle(JSON.parse(text));
      }
    },
    close: () => Promise.all([writer.quit(), reader.quit()]),
  };
}

export const links = [
  { name: 'dwcas', form: 'blocking', open: queues('machine', false) },
  { name: 'dwcas', form: 'awaited', open: queues('machine', true) },
  { name: 'Between threads', form: 'blocking', open: queues('process', false), thread: true },
  { name: 'Between threads', form: 'awaited', open: queues('process', true), thread: true },
  { name: 'process.send', form: 'json', open: channel, serialization: 'json' },
  { name: 'process.send', form: 'advanced', open: channel, serialization: 'advanced' },
  { name: 'zeromq', form: 'ipc', open: zeromq },
  { name: 'Redis', form: 'Unix socket', open: redis },
];
