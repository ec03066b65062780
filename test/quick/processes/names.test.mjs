// One name must be one object: whatever the environment, the version, or the copy of the package.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { Mutex, Queue, SharedCache } from '../../../dist/index.mjs';
import { installCopy, removeCopies, runUnloaded, scratch } from '../../support/copies.mjs';
import { fork } from '../../support/processes.mjs';
import { canChangeOwner, isLinux, isPosix } from '../../support/system.mjs';

afterAll(removeCopies);

const inNewDirectory = () => ({
  scope: 'machine',
  directory: fs.mkdtempSync(join(scratch, 'objects-')),
});

// Linux has the folder that macOS uses, so it can take that branch too.
it.each(isLinux ? ['linux', 'darwin'] : [process.platform])(
  'has a default directory that no variable moves, on %s',
  async (platform) => {
    const job = ({ Mutex, Latch, name, platform, say }) => {
      Object.defineProperty(process, 'platform', { value: platform });
      say(Mutex.open(name, { scope: 'machine' }).tryLock());
      return new Latch().wait();
    };
    const name = randomUUID();
    const children = [];
    for (const _ of ['terminal', 'cron']) {
      const { directory } = inNewDirectory();
      const moved = [
        'TMPDIR',
        'TMP',
        'TEMP',
        'HOME',
        'USERPROFILE',
        'LOCALAPPDATA',
        'XDG_RUNTIME_DIR',
      ];
      const env = {
        ...process.env,
        ...Object.fromEntries(moved.map((key) => [key, directory])),
        DWCAS_DIRECTORY: '',
      };
      const child = fork(job, { name, platform }, { env });
      children.push({ child, locked: await child.said });
    }
    await Promise.all(children.map(({ child }) => child.terminate()));
    expect(children.map(({ locked }) => locked)).toEqual([true, false]);
  },
);

// Wine keeps a deleted file's name until its last handle closes.
it.runIf(isPosix).each(['removed', 'replaced', 'the only one left'])(
  'warns every attached process, once, when its file is %s',
  async (fate) => {
    const options = inNewDirectory();
    const job = async ({ Mutex, options, say }) => {
      const mutex = Mutex.open('ledger', options);
      const warnings = [];
      process.on('warning', ({ code, message }) => warnings.push(`${code} ${message}`));
      say(mutex.handle.file);
      const sleep = require('node:timers/promises').setTimeout;
      while (warnings.length === 0) await sleep(10);
      await sleep(400);
      return warnings;
    };
    const children = [fork(job, { options }), fork(job, { options })];
    const [own] = await Promise.all(children.map(({ said }) => said));
    const doorbells = fs.readdirSync(options.directory).find((file) => file !== own);
    const path = join(options.directory, fate === 'the only one left' ? doorbells : own);
    fs.rmSync(path);
    const successor = fate === 'replaced' ? Mutex.open('ledger', options) : undefined;
    const warnings = [expect.stringContaining(`DWCAS_FILE_REMOVED ${path} was removed`)];
    expect(await Promise.all(children.map(({ result }) => result))).toEqual([warnings, warnings]);
    expect(fs.existsSync(path), "the successor's file stays").toBe(fate === 'replaced');
    successor?.dispose();
  },
);

it.runIf(canChangeOwner)('gives no warning when a process can no longer see its file', async () => {
  const job = async ({ Mutex, options }) => {
    const warnings = [];
    process.on('warning', ({ code }) => warnings.push(code));
    const mutex = Mutex.open('ledger', options);
    process.setuid(9);
    await require('node:timers/promises').setTimeout(500);
    return [warnings, mutex.tryLock()];
  };
  expect(await fork(job, { options: inNewDirectory() }).result).toEqual([[], true]);
});

it.runIf(isPosix)('still wakes a waiter once the doorbell file has been removed', async () => {
  const options = inNewDirectory();
  const job = ({ Queue, options, say }) => {
    const queue = Queue.open('jobs', options);
    return Promise.all([queue.pop(), say(queue.handle.file)]);
  };
  const child = fork(job, { options });
  const own = await child.said;
  for (const file of fs.readdirSync(options.directory))
    if (file !== own) fs.rmSync(join(options.directory, file));
  const queue = Queue.open('jobs', options);
  queue.tryPush('job');
  expect((await child.result)[0]).toBe('job');
  queue.dispose();
});

it('shares with a build of another version, and refuses one of another layout', async () => {
  const options = inNewDirectory();
  const cache = SharedCache.open('users', options).set('old', { id: 1 });
  const job = ({ require, attempt, root, options }) =>
    attempt(() => require(root).SharedCache.open('users', options).set('new', 2).get('old'));
  const builds = [{ version: '9.9.9' }, { layout: 1000 }];
  const results = builds.map((build) => runUnloaded(job, { root: installCopy(build), options }));
  expect([...(await Promise.all(results)), cache.get('new')]).toEqual([
    { id: 1 },
    'ERR_INCOMPATIBLE_VERSION',
    2,
  ]);
  cache.dispose();
});

it('throws ERR_DEADLOCK for a mutex that another copy on the thread holds, and for no other', async () => {
  const options = inNewDirectory();
  const theirs = Mutex.open('theirs', options);
  theirs.lockSync();
  const job = ({ require, attempt, roots, options }) => {
    const [first, second] = roots.map((root) => require(root).Mutex);
    first.open('mine', options).lockSync();
    first.open('theirs', options);
    return ['mine', 'theirs'].map((name) =>
      attempt(() => second.open(name, options).lockSync({ timeout: 20 })),
    );
  };
  const roots = [installCopy(), installCopy()];
  expect(await runUnloaded(job, { roots, options })).toEqual(['ERR_DEADLOCK', 'ERR_TIMEOUT']);
  theirs.dispose();
});

it.runIf(isLinux)('needs only the plain fallocate, which is all that gVisor has', async () => {
  const input = `#include <errno.h>
    #include <sys/syscall.h>
    #include <unistd.h>
    int fallocate(int file, int mode, long at, long length) {
      return mode == 0 ? syscall(SYS_fallocate, file, 0, at, length) : (errno = ENOTSUP, -1);
    }
    int fallocate64(int file, int mode, long at, long length) { return fallocate(file, mode, at, length); }`;
  const library = join(scratch, 'plain-fallocate.so');
  execFileSync('cc', ['-shared', '-fPIC', '-xc', '-', '-o', library], { input });
  const job = ({ SharedMap, options }) => {
    const map = new SharedMap(options).set('gone', new Uint8Array(1e6));
    map.delete('gone');
    map.trim();
    return map.set('kept', 'x'.repeat(1e6)).get('kept').length;
  };
  const env = { ...process.env, LD_PRELOAD: library };
  expect(await fork(job, { options: inNewDirectory() }, { env }).result).toBe(1e6);
});
