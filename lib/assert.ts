// Checks of invariants, for test runs. Write `if (CHECKS) assert(...)`, so that the condition is not
// evaluated otherwise.

/** Each thread reads its own environment: a worker that is given an `env` may differ from its parent. */
export const CHECKS: boolean = process.env.DWCAS_CHECKS === '1';

/** Throws unless `condition` holds. `invariant` states what should have been true. */
export function assert(condition: boolean, invariant: string): asserts condition {
  if (!condition) throw new Error(`Broken invariant in dwcas: ${invariant}`);
}
