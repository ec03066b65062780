import { describe, it } from 'vitest';
import { cases } from './conformance/cases.mjs';
import { subjects } from './conformance/subjects.mjs';

describe.each(subjects)('$name', (subject) => {
  for (const [name, check] of cases) it(name, () => check(subject));
});
