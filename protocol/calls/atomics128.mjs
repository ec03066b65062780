// Atomics128, on cell `index` of the caller's own array.

const cell = { view: 'BigUint64Array', index: 'u32' };

export const calls = {
  wide: {
    doc: "Performs an operation, and gives the cell's old value.",
    operands: {
      ...cell,
      operation: 'WideOperation',
      low: 'u64',
      high: 'u64',
      replacementLow: 'u64',
      replacementHigh: 'u64',
    },
    results: { low: 'u64', high: 'u64' },
    statuses: ['Misaligned'],
  },
  wideSwap: {
    doc: 'A compare-and-swap that needs no bigint. The data is the expected value and the replacement, 16 bytes each. After Mismatch, the first is the value that was seen.',
    operands: { ...cell, values: 'data' },
    results: { seen: 'data' },
    statuses: ['Mismatch', 'Misaligned'],
  },
};
