// The layout number must change whenever two builds can no longer share an object.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { bareCode, changedIn, takeFingerprints } from '../../../scripts/layout/fingerprints.mjs';

it('has had every change that may affect it judged', async () => {
  const recorded = JSON.parse(readFileSync('protocol/layout.json', 'utf8'));
  const { exact, sources } = await takeFingerprints();
  expect(changedIn(recorded.exact, exact), 'Run: npm run update:layout -- raise').toEqual([]);
  expect(
    changedIn(recorded.sources, sources),
    'See "The layout number" in protocol/README.md',
  ).toEqual([]);
});

it('ignores comments and spacing, and nothing else', () => {
  const code = 'struct Cell { uint32_t lap; }; name("a // b");';
  const reworded =
    '// A cell.\nstruct Cell {\r\n  uint32_t lap; /* Its "lap". */\n};\nname("a // b");';
  expect(bareCode(reworded)).toBe(bareCode(code));
  for (const [from, to] of [
    ['32', '64'],
    ['// b', '// c'],
    ['a //', 'a//'],
  ])
    expect(bareCode(code.replace(from, to))).not.toBe(bareCode(code));
});
