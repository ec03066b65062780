// Arbitrary input gets a result or a catchable error. A crash ends this file's process, and fails it.
// DWCAS_TEST_SCALE lengthens the runs.
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Atomics128, DwcasError, Queue } from '../../../dist/index.mjs';
import { classes, oneOfEach } from '../../support/objects.mjs';
import { seeded } from '../../support/random.mjs';
import { scaled } from '../../support/threads.mjs';
import { awkward } from '../../support/values.mjs';

const require = createRequire(import.meta.url);
const { addon, floats, words } = require('../../../dist/bridge/addon.js');
const { Decoder } = require('../../../dist/encoding/decoder.js');
const { Encoder } = require('../../../dist/encoding/encoder.js');
const { Layout, Mode, Word } = require('../../../dist/bridge/protocol.js');

const edges = [0, 0, 1, 1, 2, 3, 4, 5, 8, 9, 24, 25, 3000, 4097, 65_535, 65_537, 2 ** 31, -1];

function garbage() {
  const detached = new Uint8Array(99);
  structuredClone(detached, { transfer: [detached.buffer] });
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  const stale = new Queue();
  const { handle } = stale;
  stale.dispose();
  return [
    ...[...edges, 0.5, Number.NaN, Infinity, 7n, undefined, null, true, Symbol(), () => {}],
    ...['', 'text', 'é'.repeat(20_000), {}, [], [1, {}], detached, revoked.proxy],
    ...[new Uint8Array(3000), new Uint8Array(5000), new Float64Array(3), new Uint32Array(8)],
    ...[new BigUint64Array(4), new BigUint64Array(new SharedArrayBuffer(40), 8)],
    ...[handle, { ...handle, token: 'forged' }, { timeout: 0 }, { signal: {} }, { capacity: 2 }],
  ];
}

function membersOf(object) {
  const names = [];
  for (
    let owner = object;
    ![Object, Function].some(({ prototype }) => prototype === owner);
    owner = Object.getPrototypeOf(owner)
  )
    names.push(...Object.getOwnPropertyNames(owner));
  return names.filter((name) => name !== 'constructor');
}

it('decodes damaged values, or throws', () => {
  const { below, pick } = seeded(1);
  const encoder = new Encoder(Buffer.alloc(2 ** 16));
  const samples = Object.values(awkward).map((value) => {
    for (let i = 0; i < 9; i++) encoder.encode(value, 2 ** 16); // Until its shapes are known.
    return Buffer.from(encoder.bytes.subarray(0, encoder.length));
  });
  const outcomes = { decoded: 0, refused: 0 };
  for (let run = 0; run < scaled(60_000); run++) {
    const bytes = Buffer.concat([pick(samples), pick(samples).subarray(below(50))]);
    for (let damage = 1 + below(4); damage > 0; damage--)
      bytes[below(Math.min(bytes.length, pick([20, 200, 2000])))] = pick([
        below(32),
        below(256),
        255,
      ]);
    try {
      const length = pick([bytes.length, below(bytes.length)]);
      new Decoder(bytes.subarray(0, length)).decode(length);
      outcomes.decoded++;
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      outcomes.refused++;
    }
  }
  expect(Math.min(outcomes.decoded, outcomes.refused)).toBeGreaterThan(scaled(3000));
  expect(Object.keys(Object.prototype)).toEqual([]);
});

it('answers arbitrary calls of the public API with a result or a known error', async () => {
  const { pick } = seeded(2);
  const unknown = new Set();
  const note = (error) => {
    const known = [TypeError, RangeError, DwcasError, DOMException].some(
      (kind) => error instanceof kind,
    );
    if (!known) unknown.add(error.stack);
  };
  for (let round = 0; round < scaled(40); round++) {
    const objects = oneOfEach();
    const values = [...garbage(), ...objects.slice(-9).map(({ handle }) => handle)];
    const targets = [...objects, ...classes.map(({ Class }) => Class), Atomics128];
    const calls = targets.flatMap((target) => membersOf(target).map((name) => [target, name]));
    for (let left = 3000; left > 0; left--) {
      const [target, name] = pick(calls);
      const args = [pick(values), pick(values), pick(values), pick(values)];
      if (name === 'dispose' && left > 300) continue;
      // Any options that a blocking call accepts must let it return.
      if (name.endsWith('Sync'))
        args[/push|Many|Bytes/.test(name) ? 1 : 0] = pick([{ timeout: 0 }, null, 5]);
      try {
        const result =
          name === 'prototype' ? new target(...args) : target[name]?.call?.(target, ...args);
        if (result instanceof Promise) result.catch(note);
        if (typeof target === 'function' && result) objects.push(result);
      } catch (error) {
        note(error);
      }
    }
    for (const object of objects) object.dispose();
    await new Promise(setImmediate);
  }
  expect([...unknown]).toEqual([]);
});

it('survives native calls with arbitrary operands', () => {
  const { below, pick } = seeded(3);
  const names = Object.keys(addon).filter((name) => typeof addon[name] === 'function');
  const modes = [0, ...Object.values(Mode).filter(Number.isInteger)];
  const sources = new Int32Array(addon.buffer, Layout.Inbox, 4);
  const succeeded = new Set();
  const folder = mkdtempSync(join(tmpdir(), 'dwcas-fuzz-'));
  for (let round = 0; round < scaled(30); round++) {
    const objects = [
      ...oneOfEach(),
      new Queue({ scope: 'machine', directory: folder, leases: true }),
    ];
    const values = [...garbage(), ...objects.map(({ handle }) => handle.token)];
    for (const object of objects) object.tryPush?.(new Uint8Array(3000));
    objects.at(-1).tryPushMany([1, 2, 3, 4, 5, 6]);
    while (objects.at(-1).tryLease());
    const slots = objects.map((object) => object.handle && words[Word.Slot]);
    for (let call = 0; call < 8000; call++) {
      for (let word = 0; word < words.length; word++) words[word] = pick(edges);
      words[Word.Slot] = pick([pick(slots), pick(slots), pick(edges)]);
      words[Word.Mode] = pick(modes) | pick(modes) | pick([below(8), below(8), 0x3ff]);
      sources.set([pick(slots), pick(edges), pick(slots), pick(edges)]);
      floats.set([pick([0, -1, Number.NaN]), pick(edges), pick(edges)]);
      const name = pick(names);
      if (['detach', 'close'].includes(name) && call < 7500) continue;
      const plausible = [{}, `${call}`, '', '{}', below(20), pick([1, 9]), pick([1, 9, 9999])];
      const args = plausible.map((usual) =>
        name.startsWith('open') && below(7) > 0 ? usual : pick(values),
      );
      // A path that is text stays inside the folder.
      const path = { openFile: 2, removeIfEnded: 0 }[name];
      if (typeof args[path] === 'string') args[path] = join(folder, `${below(9)}${args[path]}`);
      addon[name](...args);
      if (words[Word.Status] === 0) succeeded.add(name);
      if (words[Word.Status] === 0 && name.startsWith('open')) addon.detach();
    }
    for (const object of objects) object.dispose();
  }
  rmSync(folder, { recursive: true });
  words.fill(0);
  addon.listen();
  // Each call got past its checks at least once, so its body was reached as well.
  expect(names.filter((name) => !succeeded.has(name))).toEqual([]);
  const queue = new Queue();
  expect(queue.tryPush('whole') && queue.tryPop()).toBe('whole');
});

it('refuses to connect with bad arguments', () => {
  const { binary } = require('../../../dist/bridge/binary.js');
  for (const value of garbage())
    expect(binary.connect(value, value === true ? 1 : value)).toBeTypeOf('number');
});
