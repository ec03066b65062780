// Names and line breaks for generated code.

export const COLUMNS = 100;

export const NOTICE = '// Generated from protocol/ by "npm run generate". Do not edit.';

export const capitalize = (name) => name[0].toUpperCase() + name.slice(1);

/** `keyLength`, `KeyLength` and `key-length` all give `key_length`. */
export const snakeCase = (name) =>
  name
    .replace(/(?<=.)[A-Z]/g, '_$&')
    .replaceAll('-', '_')
    .toLowerCase();

/** Breaks text into lines that each start with `prefix`. */
export function wrap(text, prefix) {
  const lines = [];
  for (const word of text.split(' ')) {
    if (lines.length > 0 && `${lines.at(-1)} ${word}`.length <= COLUMNS)
      lines.push(`${lines.pop()} ${word}`);
    else lines.push(prefix + word);
  }
  return lines;
}

/** Joins lines, which may be nested in arrays. A line that is `false` is left out. */
export const toFile = (...lines) =>
  `${lines
    .flat(Infinity)
    .filter((line) => line !== false)
    .join('\n')}\n`;
