// That the benchmarks run and check their items. Their figures are not judged here.
import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { AtomicsQueue, AtomicsStack } from '../../bench/baselines/linked.mjs';
import { AtomicsRing } from '../../bench/baselines/ring.mjs';
import { fill, range } from '../conformance/subjects.mjs';

const bench = (...args) =>
  execFileSync(process.execPath, ['bench/run.mjs', ...args], { stdio: 'pipe' });

it('prints the tables that a filter names, as JSON', () => {
  const { tables } = JSON.parse(
    bench(
      '--json',
      '--rounds=1',
      '--seconds=0.005',
      '--only=Error|dwcas',
      'messages',
      'objects 1x1',
      'lock',
    ),
  );
  expect(tables.map(({ title }) => title)).toEqual(['messages', 'objects 1x1', 'lock and unlock']);
  expect(tables.map(({ rows }) => rows[0].value > 0)).toEqual([true, true, true]);
  expect(() => bench('no such table')).toThrow(/No table matches.*Usage/s);
});

it('runs a cache from two processes', () => {
  const { tables } = JSON.parse(
    bench('--json', '--rounds=1', '--seconds=0.002', '--only=: 100,000 keys', 'cache: get'),
  );
  expect(tables[0].rows.map(({ value }) => value > 0)).toEqual([true]);
});

it.each([AtomicsRing, AtomicsQueue, AtomicsStack])('has a baseline that works: %o', (Class) => {
  const baseline = new Class(Class.allocate(64));
  for (const n of range(50)) baseline.tryPush(n);
  const order = Class === AtomicsStack ? range(50).reverse() : range(50);
  expect(range(51).map(() => baseline.tryPop())).toEqual([...order, undefined]);
  expect(fill(baseline)).toBeGreaterThanOrEqual(64);
});
