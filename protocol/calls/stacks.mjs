// Stacks. Their calls are those of all containers, and those of popAll.
import { popping } from './containers.mjs';

export const structures = { Treiber: 5, Elimination: 6, DualStack: 7, Llsc: 8, Tagged: 9 };

export const interfaces = ['StackMember'];

export const calls = {
  takeAll: {
    doc: 'Removes every item in one step, for `popTaken` to read.',
    on: 'StackMember',
  },
  popTaken: {
    doc: 'Pops the next of the items that `takeAll` removed, whatever its tag.',
    on: 'StackMember',
    operands: { room: 'room' },
    ...popping,
  },
};
