// The exported FreeList, whose numbers start at 0.

export const structures = { FreeList: 13 };

export const interfaces = ['FreeListMember'];

export const calls = {
  acquireNumber: {
    doc: 'Takes a free number.',
    on: 'FreeListMember',
    results: { number: 'u32' },
    statuses: ['Empty', 'OutOfMemory'],
  },
  releaseNumber: {
    doc: 'Frees a number that has been taken.',
    on: 'FreeListMember',
    operands: { number: 'u32' },
    statuses: ['NotOwner'],
  },
};
