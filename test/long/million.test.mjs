import { describe, it } from 'vitest';
import { machineSubjects, subjects } from '../conformance/subjects.mjs';
import { LIMITS, passMixedItems } from '../conformance/threads.mjs';

describe.each(subjects.slice(0, 2))('$name', (subject) => {
  it.each([1, 1000])(
    'passes a million mixed items, three to three, at capacity %i',
    (capacity) => passMixedItems(subject, { capacity }, 1_000_000),
    300_000,
  );
});

describe.each([...subjects.slice(2), ...machineSubjects])('$name', (subject) => {
  it.each(LIMITS)('passes 30,000 with %j', (options) => passMixedItems(subject, options, 30_000));
});
