// The processor time that eight threads use while they wait on an empty channel.
import { setTimeout } from 'node:timers/promises';
import { createEnds, openEnd } from '../contestants/index.mjs';
import { summarize } from '../race.mjs';
import { Team } from '../team.mjs';

export const roles = {
  waiter({ name, form, data }) {
    const { take, takeLater } = openEnd(name, form, data);
    return take ?? takeLater;
  },
};

const entries = [
  ['dwcas ring', 'blocking'],
  ['dwcas ring', 'async'],
  ['Atomics ring', 'long back-off'],
  ['multithreading', 'blocking'],
  ['postMessage', 'listener'],
];

async function percentOfCore(milliseconds) {
  const [start, before] = [performance.now(), process.cpuUsage()];
  await setTimeout(milliseconds);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 10 / (performance.now() - start);
}

async function measure({ seconds, progress }) {
  const rows = [];
  for (const [name, form] of entries) {
    progress(rows.length / entries.length);
    const [producers, consumers] = createEnds(name, 1, 8);
    const team = await Team.start(
      import.meta.url,
      consumers.map((data) => ({ role: 'waiter', name, form, data })),
    );
    team.begin(0);
    await setTimeout(2000 * seconds);
    const samples = [];
    while (samples.length < 3) samples.push(await percentOfCore(5000 * seconds));
    await team.stop();
    for (const end of producers.flat()) end.close?.();
    rows.push({ name, form, ...summarize(samples) });
  }
  return rows;
}

export const tables = [{ title: 'idle', unit: '% of a core', lowerIsBetter: true, measure }];
