// A service for pm2 to run. It reads its release, which is a copy of dwcas and some options, as it starts.
const { readFileSync } = require('node:fs');
const { createServer } = require('node:http');
const { setTimeout: sleep } = require('node:timers/promises');

const release = JSON.parse(readFileSync('release.json', 'utf8'));
const { Queue, SharedCache, SharedSet } = require(release.dwcas);

const shared = { scope: 'machine', directory: release.directory, reconfigure: true };
const jobs = Queue.open('jobs', { ...shared, leases: true, capacity: release.capacity });
const pages = SharedCache.open('pages', { ...shared, max: release.max, ttl: release.ttl });
const [begun, done] = ['begun', 'done'].map((name) => SharedSet.open(name, shared));

const routes = {
  async job(id) {
    begun.add(id);
    await jobs.push({ id });
    pages.set(id, release.name);
    return release.name;
  },
  report: () => ({
    begun: begun.size,
    done: [...done],
    ttls: [...pages].map(([id, name]) => [name, pages.getRemainingTTL(id)]),
  }),
};

const server = createServer(async ({ url }, response) => {
  const [, route, id] = url.split('/');
  response.end(JSON.stringify(await routes[route](id)));
}).listen(release.port, '127.0.0.1');

// Requests finish. Jobs do not: the process ends with its leases open.
process.on('SIGINT', () => server.close(() => process.exit()));

async function work() {
  for await (const lease of jobs.leases()) {
    await sleep(5);
    if (lease.deliveries === 1 && lease.value.id.endsWith('7')) lease.nack({ delay: 300 });
    else lease.ack(done.add(lease.value.id));
  }
}

for (let lane = 0; lane < 4; lane++) work();
