// The benchmark's task: a sum, after `steps` of arithmetic that cannot be skipped.
export function churn(steps) {
  let state = 1;
  for (let step = 0; step < steps; step++) state = (Math.imul(state, 1664525) + 1013904223) | 0;
  return state;
}

export default function task(input) {
  if (typeof input === 'number') return input + 1;
  return input.steps === undefined ? input.a + input.b : input.a + churn(input.steps);
}
