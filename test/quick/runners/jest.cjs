const clock = {
  install: () => jest.useFakeTimers(),
  advance: (milliseconds) => jest.advanceTimersByTime(milliseconds),
  restore: () => jest.useRealTimers(),
};

// The package is loaded under the fakes, as it is when they are enabled for a whole project.
clock.install();
const scenarios = require('./scenarios.cjs')(require('../../..'), clock);
clock.restore();

test.each(Object.entries(scenarios))(
  '%s',
  async (_name, scenario) => {
    expect(await scenario()).toBe(true);
  },
  60_000,
);
