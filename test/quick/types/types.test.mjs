// The declarations, as a user's compiler sees them. The files beside this one are such a user's.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';

// An import would first scan all nine megabytes of it for the names of exports.
const ts = createRequire(import.meta.url)('typescript');

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const options = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Node16,
  types: ['node'],
  rootDir: here('.'),
  outDir: 'build-types',
};

// The two programs share the files that they have parsed.
const host = ts.createCompilerHost(options);
const parse = host.getSourceFile;
const parsed = new Map();
host.getSourceFile = (name, ...rest) => {
  if (!parsed.has(name)) parsed.set(name, parse(name, ...rest));
  return parsed.get(name);
};

const programOf = (...names) => ts.createProgram(names.map(here), options, host);
// Apart, so that the types of Keyv and Express cannot supply something that the main entry lacks.
const main = programOf('import.mts', 'require.cts', 'using.mts', 'pool.mts');
const adapters = programOf('adapters.mts', 'adapters.cts');

const isInDist = ({ fileName }) => /^dist[\\/]/.test(relative('.', fileName));

/** The errors in the named files and in dist. TypeScript's and Node's own are not checked again. */
function errorsOf(program, ...names) {
  const declarations = program.getSourceFiles().filter(isInDist);
  expect(declarations).not.toEqual([]);
  const files = [...names.map((name) => program.getSourceFile(here(name))), ...declarations];
  const errors = [
    ...program.getOptionsDiagnostics(),
    ...program.getGlobalDiagnostics(),
    ...program.getSyntacticDiagnostics(),
    ...files.flatMap((file) => program.getSemanticDiagnostics(file)),
  ];
  return ts.formatDiagnostics(errors, host);
}

function outputOf(name, ...imported) {
  for (const source of [name, ...imported]) main.emit(main.getSourceFile(here(`${source}.mts`)));
  return execFileSync(process.execPath, [`build-types/${name}.mjs`], { encoding: 'utf8' });
}

it('types both entry points, infers items from handles, and works with `using`', () => {
  expect(errorsOf(main, 'import.mts', 'require.cts', 'using.mts')).toBe('');
  expect(outputOf('using')).toBe('Queue <disposed> Mutex { locked: false }\n');
});

it("infers each task's input and result, and works with `await using`", () => {
  expect(errorsOf(main, 'pool.mts', 'tasks.mts')).toBe('');
  expect(outputOf('pool', 'tasks')).toBe('1 2 3 pong\n');
});

it('has types that Keyv and express-rate-limit accept', () => {
  expect(errorsOf(adapters, 'adapters.mts', 'adapters.cts')).toBe('');
});

it('documents every export and each of its members', () => {
  const checker = main.getTypeChecker();
  const entry = checker.getSymbolAtLocation(main.getSourceFile(here('../../../dist/index.d.ts')));
  const symbols = checker.getExportsOfModule(entry).flatMap((alias) => {
    const symbol = checker.getAliasedSymbol(alias);
    const types = [checker.getDeclaredTypeOfSymbol(symbol), checker.getTypeOfSymbol(symbol)];
    return [symbol, ...types.flatMap((type) => type.getProperties())];
  });
  const ours = symbols.filter(
    ({ name, declarations }) =>
      !name.includes('#') && declarations && isInDist(declarations[0].getSourceFile()),
  );
  expect(ours.length).toBeGreaterThan(150);
  expect(
    ours
      .filter((symbol) => symbol.getDocumentationComment(checker).length === 0)
      .map(({ name }) => name),
  ).toEqual([]);
});
