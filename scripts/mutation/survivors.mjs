// Reads the list of mutants that are known to survive: paragraphs of a reason, and indented keys.
import { readFileSync } from 'node:fs';

/** Maps each key to the word that its reason starts with. */
export function readSurvivors(path) {
  const verdicts = new Map();
  let verdict;
  for (const line of readFileSync(path, 'utf8').split('\n')) {
    if (line === '') verdict = undefined;
    else if (!line.startsWith(' ')) verdict ??= /^(Harmless|Unseen|Unreached):/.exec(line)?.[1];
    else if (verdict === undefined) throw new Error(`No reason is given for${line}`);
    else verdicts.set(line.trim(), verdict);
  }
  return verdicts;
}
