// Reads the list of mutants that are harmless: paragraphs of a reason, and then indented keys.
import { readFileSync } from 'node:fs';

export function readSurvivors(path) {
  const paragraphs = readFileSync(path, 'utf8').split('\n\n');
  const keys = paragraphs.flatMap((paragraph) => {
    if (paragraph.startsWith(' ')) throw new Error(`No reason is given for${paragraph}`);
    return paragraph.split('\n').filter((line) => line.startsWith(' '));
  });
  return new Set(keys.map((key) => key.trim()));
}
