import { platform } from '../../dist/index.mjs';
import { cases } from './cases.mjs';
import { subjects } from './subjects.mjs';

for (const subject of subjects) {
  for (const [, check] of cases) await check(subject);
}
console.log(
  `${subjects.length * cases.length} conformance cases passed on ${platform.instruction}`,
);
