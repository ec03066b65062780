// No operands may crash a native call. A crash ends this file's process, and fails it.
// DWCAS_TEST_SCALE lengthens the run.
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Queue } from '../../../dist/index.mjs';
import { oneOfEach } from '../../support/objects.mjs';
import { seeded } from '../../support/random.mjs';
import { scaled } from '../../support/threads.mjs';
import { edges, garbage } from './garbage.mjs';

const require = createRequire(import.meta.url);
const { addon, floats, words } = require('../../../dist/bridge/addon.js');
const { Layout, Mode, Word } = require('../../../dist/bridge/protocol.js');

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
