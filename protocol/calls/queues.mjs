// Queues. Their calls are those of all containers, and those of leases.
import { popping } from './containers.mjs';

export const structures = {
  Ring: 0,
  MichaelScott: 1,
  DualQueue: 2,
  SelfLink: 3,
  Reversing: 4,
  LeasedRing: 16,
};

export const interfaces = ['LeasingMember'];

const on = 'LeasingMember';

export const calls = {
  lease: {
    doc: 'Leases an item in the name of `holder`. The item comes back as that of `popWith` does.',
    on,
    operands: { room: 'room', hasCodec: 'bool', holder: 'u32' },
    ...popping,
    results: { ...popping.results, id: 'u32', deliveries: 'u32' },
  },
  acknowledge: {
    doc: "Removes a lease's item for good.",
    on,
    operands: { id: 'u32' },
    statuses: ['NotOwner'],
  },
  giveBack: {
    doc: 'Ends a lease, so that its item is delivered again after `delay` milliseconds.',
    on,
    outsideGate: true,
    operands: { id: 'u32', delay: 'f64' },
    statuses: ['NotOwner', 'Invalid'],
  },
  giveBackAll: {
    doc: 'Gives back every lease of `holder`.',
    on,
    outsideGate: true,
    operands: { holder: 'u32' },
  },
};
