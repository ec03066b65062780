// Why dwcas has its own encoding: the candidates' speed on small objects, and how many kinds of
// awkward value each gets wrong. One thread; dwcas's time includes a push and a pop.
import { isDeepStrictEqual } from 'node:util';
import v8 from 'node:v8';
import { Encoder } from 'cbor-x';
import { Queue } from 'dwcas';
import { Packr } from 'msgpackr';
import { awkward } from '../test/support/values.mjs';
import { workloads } from './workloads.mjs';

const COUNT = 50_000;
const through = (library) => (value) => library.decode(library.encode(value));
const queue = new Queue();

const candidates = Object.entries({
  dwcas: (value) => queue.tryPush(value) && queue.tryPop(),
  JSON: (value) => JSON.parse(JSON.stringify(value)),
  'v8.serialize': (value) => v8.deserialize(v8.serialize(value)),
  'msgpackr, plain': through(new Packr({ useRecords: false })),
  'msgpackr, structuredClone': through(new Packr({ structuredClone: true })),
  'cbor-x, plain': through(new Encoder({ useRecords: false })),
  'cbor-x, structuredClone': through(new Encoder({ structuredClone: true })),
}).map(([name, copy]) => ({ name, copy, times: [] }));

function isExact(copy, value) {
  try {
    return isDeepStrictEqual(copy(value), structuredClone(value));
  } catch {
    return false;
  }
}

const { make, idOf } = workloads.objects;
for (let round = 0; round < 5; round++) {
  for (const { name, copy, times } of candidates) {
    const start = performance.now();
    for (let n = 0; n < COUNT; n++)
      if (idOf(copy(make(n))) !== n) throw new Error(`${name} is wrong`);
    times.push(((performance.now() - start) * 1e6) / COUNT);
  }
}

const kinds = Object.values(awkward);
for (const { name, copy, times } of candidates) {
  const nanoseconds = times.sort((a, b) => a - b)[2].toFixed(0);
  const wrong = kinds.filter((value) => !isExact(copy, value)).length;
  console.log(
    `${name.padEnd(26)} ${nanoseconds.padStart(6)} ns   ${wrong} of ${kinds.length} wrong`,
  );
}
