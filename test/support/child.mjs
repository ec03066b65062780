// The other end of `fork` in processes.mjs. Its lines are written at once, since a job may go on to
// spin or block.
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { deserialize, serialize } from 'node:v8';

const require = createRequire(import.meta.url);
const dwcas = require('../../dist/index.js');
const { job, data } = deserialize(Buffer.from(process.argv[2], 'base64'));

function send(message) {
  const line = Buffer.from(`${serialize(message).toString('base64')}\n`);
  for (let sent = 0; sent < line.length; ) sent += writeSync(1, line, sent);
}

const shared = data.handle && dwcas[data.handle.dwcas].from(data.handle);
const say = (said) => send({ said });
const run = new Function('require', `return ${job}`)(require);
send({ result: await run({ ...dwcas, ...data, shared, say }) });
