// A pool written by hand on postMessage, with nothing that a benchmark does not need: no ids, since
// each worker answers in order, and no care for errors.
import { parentPort, Worker, workerData } from 'node:worker_threads';

/** A task goes to the worker that has the fewest, once that has fewer than `depth`. */
export function messagePool(file, workers, depth) {
  const waiting = [];
  const give = (seat, input, resolve) => {
    seat.worker.postMessage(input);
    seat.pending.push(resolve);
  };
  const seats = Array.from({ length: workers }, () => {
    const worker = new Worker(new URL(import.meta.url), { workerData: { tasks: file.href } });
    const seat = { worker, pending: [] };
    worker.on('message', (result) => {
      if (waiting.length > 0) give(seat, ...waiting.shift());
      seat.pending.shift()(result);
    });
    return seat;
  });
  return {
    run: (input) =>
      new Promise((resolve) => {
        const seat = seats.reduce((a, b) => (b.pending.length < a.pending.length ? b : a));
        if (seat.pending.length < depth) give(seat, input, resolve);
        else waiting.push([input, resolve]);
      }),
    close: () => Promise.all(seats.map(({ worker }) => worker.terminate())),
  };
}

if (workerData?.tasks) {
  const { default: task } = await import(workerData.tasks);
  parentPort.on('message', (input) => parentPort.postMessage(task(input)));
}
