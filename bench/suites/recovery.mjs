// What a survivor sees when a process is killed in the middle of its calls, at default sizes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Mutex, Queue, SharedCache, SharedMap } from 'dwcas';
import { summarize } from '../race.mjs';

const machine = { scope: 'machine' };
const WATCHED_MILLISECONDS = 700;

// Long copies, so that nearly every kill lands inside a native call.
const [long, item] = [new Uint8Array(300_000), new Uint8Array(4000)];
const keepBusy = (object) => (object.set ? object.set('busy', long) : object.tryPush(item));

function filled(table, valueFor, most = Infinity) {
  keepBusy(table).set('spare', new Uint8Array(2 ** 20));
  try {
    for (let n = 0; n < most; n++) table.set(`key ${n}`, valueFor(n));
  } catch (error) {
    if (error.code !== 'ERR_OUT_OF_MEMORY') throw error;
  }
  table.delete('spare');
  return table;
}

const small = (id) => ({ id, name: `user ${id}` });

function fullQueue() {
  const queue = new Queue(machine);
  while (queue.tryPush(item));
  return queue;
}

const subjects = {
  'a full queue': fullQueue,
  'a full cache': () => filled(new SharedCache(machine), small, 400_000),
  'a map of 100,000 objects': () => filled(new SharedMap(machine), small, 100_000),
  'a map full of objects': () => filled(new SharedMap(machine), small),
  'a map full of numbers': () => filled(new SharedMap(machine), Number),
};

const attach = (handle) => ({ Mutex, Queue, SharedCache, SharedMap })[handle.dwcas].from(handle);

async function startVictim(handle) {
  const child = fork(fileURLToPath(import.meta.url), ['victim', JSON.stringify(handle)]);
  await once(child, 'message');
  return child;
}

// It attaches afresh, since a sweep is slowest in a process that has yet to touch the pages.
async function longestCall(kept) {
  const { handle } = kept.object;
  const child = await startVictim(handle);
  kept.object.dispose();
  const object = attach(handle);
  kept.object = object;
  child.kill('SIGKILL');
  let [last, longest] = [performance.now(), 0];
  for (const end = last + WATCHED_MILLISECONDS; last < end; ) {
    object.has?.('key 0') ?? object.tryPush(object.tryPop() ?? item);
    const time = performance.now();
    [last, longest] = [time, Math.max(longest, time - last)];
  }
  return longest;
}

async function untilPassedOn({ object: mutex }) {
  const child = await startVictim(mutex.handle);
  const start = performance.now();
  child.kill('SIGKILL');
  if (!(await mutex.run(({ ownerDied }) => ownerDied))) throw new Error('No death was reported');
  return performance.now() - start;
}

const rows = [
  ...Object.entries(subjects).map(([form, make]) => ['Longest call', form, make, longestCall]),
  ['Until passed on', 'a mutex', () => new Mutex(machine), untilPassedOn],
];

export const tables = [
  {
    title: 'recovery',
    unit: 'milliseconds',
    async measure({ only, rounds, progress }) {
      const results = [];
      for (const [name, form, make, sample] of rows.filter((row) => only.test(row[1]))) {
        progress(results.length / rows.length);
        const [kept, samples] = [{ object: make() }, []];
        while (samples.length < rounds) samples.push(await sample(kept));
        kept.object.dispose();
        results.push({ name, form, ...summarize(samples) });
      }
      return results;
    },
  },
];

if (process.argv[2] === 'victim') {
  const object = attach(JSON.parse(process.argv[3]));
  object.lockSync?.();
  process.send('ready');
  for (const room = new Uint8Array(long.length); !object.lock; keepBusy(object))
    object.tryPopBytes?.(room);
  process.channel.ref();
}
