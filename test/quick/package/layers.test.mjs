// What docs/architecture.md says of native/: each folder includes only from those below it.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const rows = readFileSync('docs/architecture.md', 'utf8')
  .split('\n## ')[0]
  .match(/^\| `native\/.*?\|/gm);
const layers = rows.map((row) => [...row.matchAll(/native\/(\w+)/g)].map(([, folder]) => folder));
const depthOf = (path) => layers.findIndex((layer) => layer.includes(path.split(/[/\\]/)[0]));

const sources = readdirSync('native', { recursive: true }).filter((path) => /\.(cc|h)$/.test(path));
const includesOf = (source) =>
  [...readFileSync(`native/${source}`, 'utf8').matchAll(/^#include "(.*)"/gm)].map(
    ([, path]) => path,
  );

it('lists every folder of native/', () => {
  expect(layers.flat().sort()).toEqual(readdirSync('native').sort());
});

it('has no include from a higher layer', () => {
  const upward = sources.flatMap((source) =>
    includesOf(source)
      .filter((path) => depthOf(path) < depthOf(source))
      .map((path) => `${source} includes ${path}`),
  );
  expect(upward).toEqual([]);
});

it('compiles every source in exactly one unit', () => {
  const [units, rest] = [true, false].map((isUnit) =>
    sources.filter((path) => path.endsWith('.cc') && path.startsWith('units') === isUnit),
  );
  expect(units.flatMap(includesOf).sort()).toEqual(
    rest.map((path) => path.replaceAll('\\', '/')).sort(),
  );
});
