import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // test/long, and test/install, which needs the packed tarball, run only with `--dir`.
    dir: 'test/quick',
    include: ['**/*.test.mjs'],
    // A process per file, so a crash names its file and each file loads the addon afresh.
    pool: 'forks',
    // No more, so that a test's own threads still run side by side.
    maxWorkers: 2,
    execArgv: ['--expose-gc'],
    testTimeout: 120_000,
    // Tests load the built package through Node itself, as users and their workers do.
    server: { deps: { external: [/\/dist\//] } },
  },
});
