// A directory on a disk that fills. Each file system is an image, mounted where only the test sees it.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { fork } from '../support/processes.mjs';

async function fillUp({ directory, ...dwcas }) {
  const assert = require('node:assert/strict');
  const fs = require('node:fs');
  const warnings = [];
  process.on('warning', ({ code }) => warnings.push(code));
  fs.mkdirSync(directory, 0o700);
  const options = { scope: 'machine', directory, maxBytes: 2 ** 30 };
  const queue = new dwcas.Queue({ ...options, leases: true, capacity: 2 ** 24 });
  const [map, set, cache] = ['SharedMap', 'SharedSet', 'SharedCache'].map(
    (name) => new dwcas[name](options),
  );
  const item = (n) => `${n}`.padEnd(1000 + (n % 7) * 900);
  const adders = [
    (n) => map.set(n, item(n)),
    (n) => assert.ok(queue.tryPush(item(n))),
    (n) => set.add(n),
  ];
  for (let n = 0; n < 1000; n++) cache.set(n, item(n));
  const counts = adders.map(() => 0);
  const full = new Set();
  while (full.size < adders.length) {
    for (const [index, add] of adders.entries()) {
      try {
        add(counts[index]);
        counts[index]++;
      } catch (error) {
        assert.equal(error.code, 'ERR_OUT_OF_MEMORY');
        full.add(index);
      }
    }
  }
  // A page that has been written out faults again at its next change.
  require('node:child_process').execFileSync('sync', ['-f', directory]);
  for (let n = 0; n < 5000; n++) cache.set(-n, item(n));
  for (let n = 0; n < counts[0]; n++) assert.equal(map.get(n), item(n));
  assert.equal(queue.size, counts[1]);
  await new Promise(setImmediate);
  return { filled: counts[0] > 1000 && set.size === counts[2], warnings };
}

async function onDisk([type, mebibytes, ...flags], job, skip) {
  const root = mkdtempSync(join(tmpdir(), 'dwcas-disk-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const [image, mounted] = [join(root, 'image'), join(root, 'mounted')];
  mkdirSync(mounted);
  writeFileSync(image, '');
  truncateSync(image, mebibytes * 2 ** 20);
  const launcher = [
    'unshare',
    '-m',
    'sh',
    '-c',
    'mount -o loop "$0" "$1" && shift && exec "$@"',
    image,
    mounted,
  ];
  const works = ([command, ...args]) => spawnSync(command, args).status === 0;
  if (!works([`mkfs.${type}`, '-q', ...flags, image]) || !works([...launcher, 'true']))
    skip(`It needs root, a loop device and ${type}`);
  const child = fork(job, { directory: join(mounted, 'objects') }, { launcher });
  onTestFinished(() => child.terminate().catch(() => {}));
  return child.result;
}

it.for([
  ['ext4', 64, '-b', '4096'],
  ['xfs', 320],
])('throws, and loses nothing, on %s', async (disk, { skip }) => {
  expect(await onDisk(disk, fillUp, skip)).toEqual({ filled: true, warnings: [] });
});

it('warns once of btrfs, which cannot set room aside', async ({ skip }) => {
  const job = async ({ directory, Queue }) => {
    const warnings = [];
    process.on('warning', ({ code }) => warnings.push(code));
    require('node:fs').mkdirSync(directory, 0o700);
    for (const name of ['one', 'two']) Queue.open(name, { scope: 'machine', directory });
    await new Promise(setImmediate);
    return warnings;
  };
  expect(await onDisk(['btrfs', 128], job, skip)).toEqual(['DWCAS_COPY_ON_WRITE']);
});
