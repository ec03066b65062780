// Entrants take turns, so that a slow spell of the machine falls on all of them alike.
import { Team } from './team.mjs';

const WARM_UPS = 3;

export function summarize(samples) {
  const sorted = samples.toSorted((a, b) => a - b);
  return { value: sorted[sorted.length >> 1], low: sorted[0], high: sorted.at(-1) };
}

/**
 * Runs each entrant's team for `rounds` runs of about `seconds`. An entrant has `members()`, or
 * `start()` for a team of its own making, and `score({ count, seconds, results })`, which checks a run and returns its figure. Returns each
 * entrant with its `scores`.
 */
export async function race(module, entrants, { rounds, seconds, progress, only = /^/ }) {
  const field = [];
  for (const entrant of entrants.filter(({ name, form }) => only.test(`${name}: ${form}`))) {
    const team = await (entrant.start?.() ?? Team.start(module, entrant.members()));
    field.push({ ...entrant, team, count: entrant.firstCount ?? 512, scores: [] });
  }
  for (let round = -WARM_UPS; round < rounds; round++) {
    progress((round + WARM_UPS) / (rounds + WARM_UPS));
    for (const entrant of field) {
      let spent = 0;
      do {
        const { count } = entrant;
        const run = await entrant.team.run(count);
        const score = entrant.score({ count, ...run });
        if (round >= 0) entrant.scores.push(score);
        entrant.count = 16 * Math.ceil((count * Math.min(seconds / run.seconds, 8)) / 16);
        spent += run.seconds;
      } while (round < 0 && spent < seconds / 3);
    }
  }
  await Promise.all(field.map(({ team }) => team.stop()));
  return field;
}

/** The same, as rows of medians. */
export async function raceRows(module, entrants, settings) {
  const field = await race(module, entrants, settings);
  return field.map(({ name, form, scores }) => ({ name, form, ...summarize(scores) }));
}
