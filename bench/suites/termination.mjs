// How often a channel no longer works after terminate() has hit a thread that was using it.
import { setTimeout } from 'node:timers/promises';
import { contestants, openEnd } from '../contestants/index.mjs';
import { CAPACITY } from '../contestants/styles.mjs';
import { Team } from '../team.mjs';

export const roles = {
  victim({ name, data }) {
    const { put, take } = openEnd(
      name,
      contestants[name].forms.blocking ? 'blocking' : 'no back-off',
      data,
    );
    return (count) => {
      for (let n = 0; n < count; n++) {
        put(n);
        take();
      }
    };
  },
};

// A lap of the whole capacity, so that a cell that was left half written is met.
function pollsWork(queue) {
  while (queue.tryPop() !== undefined);
  for (let n = 0; n <= CAPACITY; n++) if (!queue.tryPush(n) || queue.tryPop() !== n) return false;
  return true;
}

function channelWorks([sender, receiver]) {
  const trip = sender.send(1).then(async () => (await receiver.recv()).ok);
  return Promise.race([trip, setTimeout(50, false)]);
}

async function isStuckAfterKill(name) {
  const { create, attach } = contestants[name];
  const data = create();
  const team = await Team.start(import.meta.url, [{ role: 'victim', name, data }]);
  team.begin(Infinity);
  await setTimeout(15);
  await team.stop();
  const channel = attach(data);
  return !(Array.isArray(channel) ? await channelWorks(channel) : pollsWork(channel));
}

// A message port is closed when its thread ends, so postMessage has nothing to leave behind.
const names = Object.keys(contestants).filter((name) => name !== 'postMessage');

async function measure({ rounds, progress }) {
  const rows = [];
  const tries = 2 * rounds;
  for (const name of names) {
    progress(rows.length / names.length);
    let stuck = 0;
    for (let round = 0; round < rounds; round++) {
      stuck += (await Promise.all([name, name].map(isStuckAfterKill))).filter(Boolean).length;
    }
    rows.push({ name, form: `${tries} tries`, value: stuck });
  }
  return rows;
}

export const tables = [
  { title: 'terminate', unit: 'times left stuck', lowerIsBetter: true, measure },
];
