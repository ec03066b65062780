// The code in the manual and in the TSDoc. A line that ends in `// prints X` is checked against the output.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, it } from 'vitest';
import * as dwcas from '../../../dist/index.mjs';

// Git for Windows checks files out with CRLF.
const read = (file) => readFileSync(file, 'utf8').replaceAll('\r\n', '\n');
const within = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const pages = ['README.md', 'CONTRIBUTING.md', 'CHANGELOG.md', ...within('docs', '.md')];

// Under test/, where the code finds the packages that it imports.
const SCRATCH = 'test/quick/package/build-docs';
mkdirSync(SCRATCH, { recursive: true });

function check(code, compiled = code) {
  writeFileSync(`${SCRATCH}/block.mjs`, compiled);
  const printed = execFileSync(process.execPath, [`${SCRATCH}/block.mjs`], { timeout: 60_000 });
  const expected = [...code.matchAll(/\/\/ prints (.*)/g)].map(([, line]) => `${line}\n`);
  expect(`${printed}`).toBe(expected.join(''));
}

// The recipes in installing.md are run by test/install.
const withCode = pages.filter((page) => read(page).includes('```js\n') && !/installing/.test(page));

// A block that begins with a file's name is that file. The others are run.
it.each(withCode)('runs the code in %s', (page) => {
  for (const [, code] of read(page).matchAll(/^```js\n(.*?)^```/gms)) {
    const name = /^\/\/ (\w+\.mjs)\n/.exec(code)?.[1];
    if (name === undefined) check(code);
    else writeFileSync(`${SCRATCH}/${name}`, code);
  }
});

const examples = new Map(
  within('lib', '.ts').flatMap((file) =>
    [...read(file).matchAll(/@example\n((?: \*(?!\/).*\n)*) \*\/\nexport \w+ (\w+)/g)].map(
      ([, code, name]) => [name, code.replaceAll(/^ \* ?/gm, '')],
    ),
  ),
);

const classes = Object.keys(dwcas).filter((name) => /^[A-Z]/.test(name));
it.each([...new Set([...classes, ...examples.keys()])])('runs the example of %s', (name) => {
  const code = examples.get(name);
  expect(code).toMatch(/\/\/ prints/);
  const imports = /^import .* 'dwcas/m.test(code)
    ? ''
    : `import { ${Object.keys(dwcas)} } from 'dwcas';\n`;
  check(code, transformSync(imports + code, { loader: 'ts', target: 'es2022' }).code);
});

it.each(pages)('has no dead link in %s', (page) => {
  const anchors = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replaceAll(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const dead = [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, path, anchor]) => {
      const file = path === '' ? page : join(dirname(page), path);
      return !existsSync(file) || (anchor !== '' && !anchors(file).includes(anchor));
    },
  );
  expect(dead.map(([link]) => link)).toEqual([]);
});
