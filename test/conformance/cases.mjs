// The conformance suite, as [name, check] pairs. It needs no test runner, so it also runs under an
// emulator and on other runtimes.
import bytes from './bytes.mjs';
import leases from './leases.mjs';
import { lockCases, locks, singleLockCases } from './locks.mjs';
import mapCases from './map.mjs';
import oneThread from './one-thread.mjs';
import primitiveCases from './primitives.mjs';
import select from './select.mjs';
import streams from './streams.mjs';
import { machineSubjects, subjects } from './subjects.mjs';
import { tableCases, tables } from './tables.mjs';
import threads from './threads.mjs';
import waiting from './waiting.mjs';

const forEach = (list, checks) =>
  list.flatMap((subject) =>
    Object.entries(checks).map(([name, check]) => [
      `${subject.name} ${name}`,
      () => check(subject),
    ]),
  );

const scopes = ['process', 'machine'].map((scope) => ({ name: `In a ${scope},`, scope }));
const containers = [...subjects, ...machineSubjects];

export const cases = [
  ...forEach(containers, { ...oneThread, ...waiting, ...threads, ...bytes, ...select, ...streams }),
  ...forEach(
    containers.filter(({ extra }) => extra.leases),
    leases,
  ),
  ...forEach(locks, lockCases),
  ...forEach(tables, tableCases),
  ...forEach(scopes, { ...singleLockCases, ...mapCases }),
  ...Object.entries(primitiveCases),
];
