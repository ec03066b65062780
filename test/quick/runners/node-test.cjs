// Under node:test, with its own mock timers or with Sinon's.
const assert = require('node:assert/strict');
const { mock, test } = require('node:test');
const sinon = require('sinon');

const clocks = {
  mock: {
    install: () => mock.timers.enable(),
    advance: (milliseconds) => mock.timers.tick(milliseconds),
    restore: () => mock.timers.reset(),
  },
  sinon: {
    // The runner itself needs nextTick.
    install: () => sinon.useFakeTimers({ toNotFake: ['nextTick'] }),
    advance: (milliseconds) => sinon.clock.tick(milliseconds),
    restore: () => sinon.restore(),
  },
};

const scenarios = require('./scenarios.cjs')(require('../../..'), clocks[process.argv[2]]);
for (const [name, scenario] of Object.entries(scenarios))
  test(name, async () => assert.equal(await scenario(), true));
