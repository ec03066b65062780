// The workers of one entrant. Each runs one role of one suite, so its code stays monomorphic.
import { once } from 'node:events';
import { MessagePort, parentPort, Worker, workerData } from 'node:worker_threads';

const STUCK_MILLISECONDS = 20_000;

const portsIn = (data) =>
  Object.values(data)
    .flat()
    .filter((part) => part instanceof MessagePort);
const now = () => Number(process.hrtime.bigint()) / 1e9;

export class Team {
  /** Each member is `{ role, ...data }`. The module's `roles[role](data)` returns the work, or
   * `{ work, check }` if there is a check to make after the clock has stopped. */
  static async start(module, members) {
    const team = new Team();
    team.workers = members.map(
      (member) =>
        new Worker(new URL(import.meta.url), {
          workerData: { module, member },
          transferList: portsIn(member),
        }),
    );
    await team.replies();
    return team;
  }

  async replies() {
    const signal = AbortSignal.timeout(STUCK_MILLISECONDS);
    const each = (worker) => once(worker, 'message', { signal: AbortSignal.any([signal]) });
    return (await Promise.all(this.workers.map(each))).flat();
  }

  /** Starts the work and does not wait for it. */
  begin(count) {
    for (const worker of this.workers) worker.postMessage(count);
  }

  /** The members' results, and the time from the first start to the last end. */
  async run(count) {
    this.begin(count);
    const replies = await this.replies();
    const seconds =
      Math.max(...replies.map(({ end }) => end)) - Math.min(...replies.map(({ start }) => start));
    return { seconds, results: replies.map(({ result }) => result) };
  }

  stop() {
    return Promise.all(this.workers.map((worker) => worker.terminate()));
  }
}

if (workerData?.module) {
  import(workerData.module).then(({ roles }) => {
    const role = roles[workerData.member.role](workerData.member);
    const { work = role, check } = role;
    parentPort.on('message', async (count) => {
      const start = now();
      const result = await work(count);
      const end = now();
      check?.();
      parentPort.postMessage({ start, end, result });
    });
    parentPort.postMessage('ready');
  });
}
