// Moves large frames between threads without copying them. The frames stay in a buffer that both
// threads share, a FreeList says which of its slots are free, and only slot numbers are queued.
import { once } from 'node:events';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { FreeList, Queue, Semaphore } from 'dwcas';

const SLOTS = 4;
const FRAME_BYTES = 4 * 2 ** 20;
const FRAMES = 100;

const free = FreeList.open('free slots', SLOTS);
// A FreeList never waits, so a semaphore counts its slots for a producer that should.
const room = Semaphore.open('room', SLOTS);
const filled = Queue.open('filled slots');
const buffer = isMainThread ? new SharedArrayBuffer(SLOTS * FRAME_BYTES) : workerData;
const frameIn = (slot) => new Uint8Array(buffer, slot * FRAME_BYTES, FRAME_BYTES);

if (isMainThread) {
  const worker = new Worker(new URL(import.meta.url), { workerData: buffer });
  for (let frame = 0; frame < FRAMES; frame++) {
    await room.acquire();
    const slot = free.tryAcquire();
    frameIn(slot).fill(frame);
    await filled.push(slot);
  }
  filled.close();
  await once(worker, 'exit');
} else {
  let frames = 0;
  for (const slot of filled) {
    const frame = frameIn(slot);
    if (frame[0] !== frames || frame.at(-1) !== frames)
      throw new Error(`Frame ${frames} is damaged`);
    frames++;
    free.release(slot);
    room.release();
  }
  console.log(`${frames} frames of 4 MiB passed through ${SLOTS} slots`);
}
