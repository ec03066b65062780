// Finds the operands of each && and || in C++ whose comments have been blanked out.

const OPENING = '([{';
const CLOSING = ')]}';
// Tokens that contain `:`, `=` or `&` without ending an operand come first.
const TOKEN = /::|[=!<>]=|&&|\|\||[-+*/%|&^]=|\w+|\S/g;
// What binds less tightly than ||.
const LOOSER = /^([;,?:]|[-+*/%|&^]?=|return)$/;
const DECIDED_BY_COMPILER = /\b(static_assert|requires|if constexpr)\b|\bconstexpr [^(]*=/;

/** The last token of the operand that lies in `direction` from the operator at `at`. */
function farEnd(tokens, at, direction) {
  const [inward, outward] = direction > 0 ? [OPENING, CLOSING] : [CLOSING, OPENING];
  for (let depth = 0, i = at + direction; ; i += direction) {
    const [text] = tokens[i];
    const ends = LOOSER.test(text) || text === '||' || text === tokens[at][0];
    if (depth === 0 && (ends || outward.includes(text))) return i - direction;
    if (inward.includes(text)) depth++;
    if (outward.includes(text)) depth--;
  }
}

/** Each operand's extent, and the value that leaves the result to the other operands. */
export function operandsOf(code) {
  const tokens = [...code.matchAll(TOKEN)];
  const operands = new Map();
  for (const [at, { 0: text, index }] of tokens.entries()) {
    // The && of a reference has no space before it.
    if ((text !== '&&' && text !== '||') || code[index - 1] !== ' ') continue;
    const statement = Math.max(...[...';{}'].map((mark) => code.lastIndexOf(mark, index)));
    if (DECIDED_BY_COMPILER.test(code.slice(statement + 1, index))) continue;
    for (const [first, last] of [
      [farEnd(tokens, at, -1), at - 1],
      [at + 1, farEnd(tokens, at, 1)],
    ]) {
      const start = tokens[first].index;
      const end = tokens[last].index + tokens[last][0].length;
      operands.set(`${start} ${end}`, { start, end, neutral: text === '&&' });
    }
  }
  return [...operands.values()];
}
