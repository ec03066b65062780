import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const ci = (...args) => spawnSync('bash', ['.ci/run', ...args], { encoding: 'utf8' });

it('lists steps that are each an npm script', () => {
  const { scripts } = JSON.parse(readFileSync('package.json'));
  const lines = ci('--list').stdout.trim().split('\n');
  const named = lines.map((line) => / npm (?:run )?(\S+)/.exec(line)?.[1]);
  expect(named).toContain('test');
  expect(named.filter((name) => !Object.hasOwn(scripts, name))).toEqual([]);
});

it('runs nothing if one of the steps is unknown', () => {
  expect(ci('lint', 'absent')).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('There is no step "absent"'),
  });
});
