// No operands may crash a native call. A crash ends this file's process, and fails it.
// DWCAS_TEST_SCALE lengthens the run.
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Queue } from '../../../dist/index.mjs';
import { readProtocol } from '../../../scripts/protocol/model.mjs';
import { oneOfEach } from '../../support/objects.mjs';
import { seeded } from '../../support/random.mjs';
import { scaled } from '../../support/threads.mjs';
import { edges, garbage } from './garbage.mjs';

const require = createRequire(import.meta.url);
const { addon, floats, words } = require('../../../dist/bridge/connection.js');
const { Area, Header, Status } = require('../../../dist/bridge/generated/constants.js');
const { calls } = await readProtocol();

const { below, pick } = seeded(3);

// For each type, operands that may get past the checks.
const plausible = {
  object: () => ({}),
  string: (turn) => pick([`${turn}`, '{}']),
  utf16: () => '',
  Uint8Array: () => new Uint8Array(pick([0, 16, 3000])),
  BigUint64Array: () => new BigUint64Array(new SharedArrayBuffer(64)),
};

function writeFields({ name, operands }, slots) {
  for (let word = 0; word < words.length; word++) words[word] = pick(edges);
  words[Header.Slot] = pick([pick(slots), pick(slots), pick(edges)]);
  for (const { type, offset } of operands.filter(({ isField }) => isField)) {
    if (type === 'Structure') words[offset / 4] = below(20);
    if (type !== 'f64') continue;
    // Any time that `block` accepts must let it return.
    floats[offset / 8] = pick([0, -1, Number.NaN, ...(name === 'block' ? [] : [9999, ...edges])]);
  }
  const data = new Int32Array(addon.buffer, Area.Data, 8).fill(0);
  if (below(9) > 0) data.set([slots, edges, slots, edges].map(pick));
  else words[Header.Length] = data.byteLength;
}

function argumentsFor({ operands }, turn, values, folder) {
  return operands
    .filter(({ isArgument }) => isArgument)
    .map(({ name, type }) => {
      const value = below(7) > 0 && type in plausible ? plausible[type](turn) : pick(values);
      // A path that is text stays inside the folder.
      const isPath = ['path', 'doorbells'].includes(name) && typeof value === 'string';
      return isPath ? join(folder, `${name}${below(9)}${value}`) : value;
    });
}

it('survives native calls with arbitrary operands', () => {
  const succeeded = new Set();
  const folder = mkdtempSync(join(tmpdir(), 'dwcas-fuzz-'));
  for (let round = 0; round < scaled(30); round++) {
    const leased = new Queue({ scope: 'machine', directory: folder, leases: true });
    const objects = [...oneOfEach(), leased];
    const values = [...garbage(), ...objects.map(({ handle }) => handle.token)];
    for (const object of objects) object.tryPush?.(new Uint8Array(3000));
    leased.tryPushMany([1, 2, 3, 4, 5, 6]);
    while (leased.tryLease());
    const slots = objects.map((object) => object.handle && words[Header.Slot]);
    const { token, directory, file } = leased.handle;
    for (let turn = 0; turn < 12_000; turn++) {
      const call = pick(calls);
      if (['detach', 'close'].includes(call.name) && turn < 11_500) continue;
      writeFields(call, slots);
      const args = argumentsFor(call, turn, values, folder);
      if (call.name === 'findFile' && below(9) === 0)
        args.splice(1, 2, token, join(directory, file));
      addon[call.name](...args);
      const status = words[Header.Status];
      if (!call.statuses.includes(Status[status]))
        expect.fail(`${call.name} gave ${Status[status]}`);
      if (status !== Status.Ok) continue;
      succeeded.add(call.name);
      if (!call.name.startsWith('open')) continue;
      words[Header.Slot] = words[call.results[0].offset / 4];
      addon.detach();
    }
    for (const object of objects) object.dispose();
  }
  rmSync(folder, { recursive: true });
  words.fill(0);
  addon.listen();
  // Each call got past its checks at least once, so its body was reached as well.
  expect(calls.map(({ name }) => name).filter((name) => !succeeded.has(name))).toEqual([]);
  const queue = new Queue();
  expect(queue.tryPush('whole') && queue.tryPop()).toBe('whole');
});

it('refuses to connect with bad arguments', () => {
  const { binary } = require('../../../dist/bridge/binary.js');
  for (const value of garbage())
    expect(binary.connect(value, value === true ? 1 : value)).toBeTypeOf('number');
});
