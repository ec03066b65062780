// The conformance suite without a test runner.   Usage: node standalone.mjs [pattern]
import { platform } from '../../dist/index.mjs';
import { cases } from './cases.mjs';

const chosen = cases.filter(([name]) => new RegExp(process.argv[2] ?? '').test(name));
if (chosen.length === 0) throw new Error('No case matches');
for (const [name, check] of chosen) {
  try {
    await check();
  } catch (error) {
    console.error(`Failed: ${name}`);
    throw error;
  }
}
console.log(`${chosen.length} conformance cases passed on ${platform.instruction}`);
