// Processes whose monotonic clocks differ, as those of containers with time namespaces do.
import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { Queue, SharedCache } from '../../../dist/index.mjs';
import { machine } from '../../conformance/subjects.mjs';
import { fork } from '../../support/processes.mjs';

const shiftedBy = (seconds) => ['unshare', '--time', `--monotonic=${seconds}`, '--fork'];

it.for([86_400, -5])(
  'agrees on deadlines with a clock that is %i s ahead',
  async (seconds, { skip }) => {
    const launcher = shiftedBy(seconds);
    if (spawnSync(launcher[0], [...launcher.slice(1), 'true']).status !== 0)
      skip('It needs root, and time namespaces');
    const [cache, queue] = [new SharedCache(machine), new Queue({ ...machine, leases: true })];
    cache.set('ours', 1, { ttl: 3_600_000 });
    queue.tryPushMany(['ours', 'theirs']);
    queue.tryLease().nack({ delay: 3_600_000 });
    const job = ({ shared, Queue, queue }) => {
      shared.set('theirs', 1, { ttl: 3_600_000 });
      const lease = Queue.from(queue).tryLease();
      lease.nack({ delay: 1 });
      return [lease.value, shared.getRemainingTTL('ours')];
    };
    const start = performance.now();
    const [leased, left] = await fork(
      job,
      { handle: cache.handle, queue: queue.handle },
      { launcher },
    ).result;
    const ages = [left, cache.getRemainingTTL('theirs')].map((ttl) => 3_600_000 - ttl);
    for (const age of ages)
      expect(age).toSatisfy(() => age >= 0 && age < performance.now() - start + 1000);
    expect([leased, await queue.pop(), queue.size]).toEqual(['theirs', 'theirs', 0]);
  },
);
