// The conformance suite without a test runner.   Usage: node standalone.mjs [pattern] [shard/shards]
import { platform } from '../../dist/index.mjs';
import { cases } from './cases.mjs';

const [pattern = '', part = '0/1'] = process.argv.slice(2);
const [shard, shards] = part.split('/').map(Number);
const chosen = cases.filter(
  ([name], index) => index % shards === shard && new RegExp(pattern).test(name),
);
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
