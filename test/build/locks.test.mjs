import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const locks = `${execFileSync('git', ['ls-files', '*package-lock.json'])}`.trim().split('\n');

// npm writes the address of whichever registry it used, unless it has --omit-lockfile-registry-resolved.
it.each(locks)('%s names no registry', (lock) => {
  const addresses = Object.values(JSON.parse(readFileSync(lock)).packages).map(
    ({ resolved }) => resolved,
  );
  expect(addresses.filter((address) => address?.includes('://'))).toEqual([]);
});
