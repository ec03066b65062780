// The processor time that one awaited request and its reply cost, when requests are few.
import { setTimeout } from 'node:timers/promises';
import { createEnds, openEnd } from '../contestants/index.mjs';
import { summarize } from '../race.mjs';
import { Team } from '../team.mjs';
import { workloads } from '../workloads.mjs';

const WARM_UP = 40_000;

const { make, idOf } = workloads.objects;

export const roles = {
  caller({ name, form, outward, inward }) {
    const { put } = openEnd(name, form, outward);
    const { takeLater } = openEnd(name, form, inward);
    return async ([count, rate]) => {
      const start = performance.now();
      for (let n = 0; n < count; n++) {
        const early = start + (1000 * n) / rate - performance.now();
        if (early > 0) await setTimeout(early);
        put(make(n));
        if (idOf(await takeLater()) !== n) throw new Error(`${name} gave a wrong item`);
      }
    };
  },

  echo({ name, form, outward, inward }) {
    const { put } = openEnd(name, form, outward);
    const { takeLater } = openEnd(name, form, inward);
    (async () => {
      for (;;) put(await takeLater());
    })();
    return () => {};
  },
};

async function start(name, form, servers) {
  const [[requester], askees] = createEnds(name, 1, servers);
  const [repliers, [listener]] = createEnds(name, servers, 1);
  const team = await Team.start(import.meta.url, [
    { role: 'caller', name, form, outward: requester, inward: listener },
    ...askees.map((inward, index) => ({
      role: 'echo',
      name,
      form,
      inward,
      outward: repliers[index],
    })),
  ]);
  await team.run([WARM_UP, Infinity]);
  return team;
}

async function cost(team, count, rate) {
  const before = process.cpuUsage();
  await team.run([count, rate]);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / count;
}

async function measure({ rounds, seconds, progress }) {
  const rows = [];
  for (const servers of [1, 8]) {
    for (const rate of [100, 2000]) {
      progress(rows.length / 4);
      const teams = [
        await start('dwcas ring', 'async', servers),
        await start('postMessage', 'listener', servers),
      ];
      const samples = [[], []];
      for (let round = -1; round < rounds; round++) {
        for (const [index, team] of teams.entries()) {
          const micros = await cost(team, Math.ceil(10 * seconds * rate), rate);
          if (round >= 0) samples[index].push(micros);
        }
      }
      await Promise.all(teams.map((team) => team.stop()));
      const [value, peer] = samples.map((list) => summarize(list).value);
      rows.push({
        name: `${rate} a second`,
        form: `${servers} waiting`,
        value,
        peer,
        ratio: value / peer,
      });
    }
  }
  return rows;
}

export const tables = [
  { title: 'paced', unit: 'microseconds of CPU', peer: 'postMessage', measure },
];
