// The scenarios of test/quick/runners, under each test runner and its fake timers.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { expect, it, vi } from 'vitest';
import * as dwcas from '../../../dist/index.mjs';

const require = createRequire(import.meta.url);

function node(...args) {
  const { stdout, stderr, status } = spawnSync(process.execPath, args, { timeout: 100_000 });
  expect(status, `${stdout}${stderr}`).toBe(0);
  return `${stdout}`;
}

it.each(['node', 'jsdom'])('works under Jest, in its %s environment', (testEnvironment) => {
  const config = {
    rootDir: 'test/quick/runners',
    testMatch: ['**/jest.cjs'],
    transform: {},
    testEnvironment,
  };
  const args = ['--json', '--no-watchman', '--config', JSON.stringify(config)];
  expect(JSON.parse(node(require.resolve('jest/bin/jest'), ...args)).numPassedTests).toBe(5);
});

it.each(['mock', 'sinon'])('works under node:test, with %s timers', (kind) => {
  expect(node('--test-reporter=tap', 'test/quick/runners/node-test.cjs', kind)).toMatch(
    /^# pass 5$/m,
  );
});

const clock = {
  install: () => vi.useFakeTimers(),
  advance: (milliseconds) => vi.advanceTimersByTime(milliseconds),
  restore: () => vi.useRealTimers(),
};

it.each(Object.entries(require('./scenarios.cjs')(dwcas, clock)))(
  'under Vitest, %s',
  async (_name, scenario) => expect(await scenario()).toBe(true),
);
