// A thread with a pending push, whose event loop is busy, holds up no other.
import { describe, expect, it, onTestFinished } from 'vitest';
import { machineSubjects, subjects } from '../../conformance/subjects.mjs';
import { spawn } from '../../support/threads.mjs';

const [first, theirs, mine] = [...'abc'].map((letter) => letter.repeat(600));

function pushAndStayBusy({ shared, say, theirs }) {
  shared.push(theirs);
  say();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}

describe.each([...subjects, ...machineSubjects])('$name', ({ make }) => {
  it('takes pushes of every kind once it is empty', async () => {
    const container = make({ capacity: 1, maxBytes: 1000 });
    container.tryPush(first);
    const busy = spawn(pushAndStayBusy, { handle: container.handle, theirs });
    onTestFinished(() => busy.terminate());
    await busy.said;
    expect(container.tryPop()).toBe(first);
    const pushes = [
      () => container.tryPush(mine),
      () => container.tryPush(1),
      () => container.tryPushMany([mine]),
      () => container.pushSync(mine, { timeout: 0 }),
      () => container.push(mine, { timeout: 1 }),
      () => container.push(mine),
      () => container.pushSync(mine),
    ];
    for (const push of pushes) {
      await push();
      expect(container.tryPop(), `${push}`).toSatisfy((item) => item === mine || item === 1);
    }
  });
});

it.each([subjects[0], machineSubjects[0]])(
  '$name passes the busy thread over when it is not empty either',
  async ({ make }) => {
    for (const push of ['push', 'pushSync']) {
      const queue = make({ maxBytes: 1000 });
      queue.tryPushMany([first, 'short']);
      const busy = spawn(pushAndStayBusy, { handle: queue.handle, theirs });
      await busy.said;
      queue.tryPop();
      await queue[push](mine);
      expect(queue.tryPopMany(9)).toEqual(['short', mine]);
      await busy.terminate();
    }
  },
);
