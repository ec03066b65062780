// Reading a bundle of certificates can take most of the time that Node needs to start.
delete process.env.NODE_EXTRA_CA_CERTS;

// Vitest would guess a file's length from its size, and leave the longest to run alone at the end.
class ConformanceFirst {
  sort(files) {
    const rank = ({ moduleId }) => (moduleId.includes('/conformance/') ? 0 : 1);
    return files.toSorted((left, right) => rank(left) - rank(right));
  }
}

export default {
  test: {
    // The other suites run with `--dir`.
    dir: 'test/quick',
    include: ['**/*.test.mjs'],
    // A process per file, so a crash names its file and each file loads the addon afresh.
    pool: 'forks',
    // No more, so that a test's own threads still run side by side.
    maxWorkers: 2,
    sequence: { sequencer: ConformanceFirst },
    execArgv: ['--expose-gc'],
    // Turns on the assertions in lib. The tests' threads and processes inherit it.
    env: { DWCAS_CHECKS: '1' },
    globalSetup: ['test/support/precompile.mjs'],
    // Source maps, which `npm run coverage` adds to dist, lead from there back to lib.
    coverage: {
      include: ['dist/**/*.js'],
      reporter: ['text', 'html'],
      reportsDirectory: 'build-coverage',
    },
    testTimeout: 120_000,
    // Tests load the built package through Node itself, as users and their workers do. What
    // the suites share needs no transform either, and runs faster without one.
    server: { deps: { external: [/\/dist\//, /\/test\/(conformance|support)\//] } },
  },
};
