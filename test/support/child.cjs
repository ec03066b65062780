// The other end of `fork` in processes.mjs. Its lines are written at once, since a job may go on to
// spin or block.
const { writeSync } = require('node:fs');
const { deserialize, serialize } = require('node:v8');
const dwcas = require('./dwcas.cjs');

const { job, data } = deserialize(Buffer.from(process.argv[2], 'base64'));

function send(message) {
  const line = Buffer.from(`${serialize(message).toString('base64')}\n`);
  for (let sent = 0; sent < line.length; ) sent += writeSync(1, line, sent);
}

const shared = data.handle && dwcas[data.handle.dwcas].from(data.handle);
const say = (said) => send({ said });
const run = new Function('require', `return ${job}`)(require);
// A job that is still pending when nothing keeps the process alive has failed.
process.exitCode = 13;
Promise.resolve(run({ ...dwcas, ...data, shared, say })).then((result) => {
  process.exitCode = 0;
  send({ result });
});
