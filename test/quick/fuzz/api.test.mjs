// Arbitrary arguments get a result, or an error that the library meant to throw. A crash ends this
// file's process, and fails it. DWCAS_TEST_SCALE lengthens the run.
import { expect, it } from 'vitest';
import { Atomics128 } from '../../../dist/index.mjs';
import { classes, oneOfEach } from '../../support/objects.mjs';
import { seeded } from '../../support/random.mjs';
import { scaled } from '../../support/threads.mjs';
import { isDeliberate } from './deliberate.mjs';
import { garbage } from './garbage.mjs';

function membersOf(object) {
  const names = [];
  for (
    let owner = object;
    ![Object, Function].some(({ prototype }) => prototype === owner);
    owner = Object.getPrototypeOf(owner)
  )
    names.push(...Object.getOwnPropertyNames(owner));
  return names.filter((name) => name !== 'constructor');
}

it('answers arbitrary calls of the public API with a result or a deliberate error', async () => {
  const { pick } = seeded(2);
  const accidents = new Set();
  const note = (error) => {
    if (!isDeliberate(error)) accidents.add(error.stack);
  };
  for (let round = 0; round < scaled(40); round++) {
    const objects = oneOfEach();
    const values = [...garbage(), ...objects.slice(-9).map(({ handle }) => handle)];
    const targets = [...objects, ...classes.map(({ Class }) => Class), Atomics128];
    const calls = targets.flatMap((target) => membersOf(target).map((name) => [target, name]));
    for (let left = 3000; left > 0; left--) {
      const [target, name] = pick(calls);
      const args = [pick(values), pick(values), pick(values), pick(values)];
      if (name === 'dispose' && left > 300) continue;
      // Any options that a blocking call accepts must let it return.
      if (name.endsWith('Sync'))
        args[/push|Many|Bytes/.test(name) ? 1 : 0] = pick([{ timeout: 0 }, null, 5]);
      try {
        const result =
          name === 'prototype' ? new target(...args) : target[name]?.call?.(target, ...args);
        if (result instanceof Promise) result.catch(note);
        if (typeof target === 'function' && result) objects.push(result);
      } catch (error) {
        note(error);
      }
    }
    for (const object of objects) object.dispose();
    await new Promise(setImmediate);
  }
  expect([...accidents]).toEqual([]);
});
