// Finds the mutants of one header, and puts each behind a switch of test/native/mutation/switch.h.
//
//   order    an atomic operation is relaxed, or a seq_cst store becomes a release
//   split    another thread may run between the read and the write of one operation
//   recheck  a second look always finds that nothing has changed
//   drop     a call whose result is unused is left out: a store, a helping swap, a wake-up
//   operand  one operand of a && or || is left out
//
// Nothing inside an assertion is mutated. A result that only an assertion uses is named `before`,
// and counts as unused: the call and its assertion are dropped together.
import { operandsOf } from './operands.mjs';

const SWITCH = '::dwcas::test::mutant::';
const ATOMIC = /^(load|store|exchange|fetch_\w+|compare_exchange_strong)$/;
const READS_AND_WRITES = /^(exchange|fetch_\w+|compare_exchange\w*|replace)$/;
// Relaxed already, or not an atomic of the machine.
const NOT_ORDERED = /relaxed\)$|^high_water_|^payloads_/;
const VALIDATES = /^(alive|linked|same_life)$/;
// Calls that change no result, and words that only look like calls.
const INERT =
  /^(std::|testing::|static_|DWCAS_|M::(back_off|pause)|[\w:.]*prefetch|fetch\(|__|(while|for|return)\b)/;
// The files that get `operand` mutants. Each that is added needs its survivors explained.
const WITH_OPERANDS =
  /^(containers\/(leases|orphan_index)|sync\/(channel|wait_order|flavours\/leased)|tables\/cache\w*)\.h$/;

// Comments, directives and the arguments of assertions.
const NOT_CODE = /\/\/.*|\/\*.*?\*\/|^#.*|(?<=DWCAS_ASSERT\()[^"]*"[^"]*"/gm;

const blank = (text) => text.replace(NOT_CODE, (s) => ' '.repeat(s.length));

/** The index of the bracket that matches the one at `at`, looking in `direction`. */
function partner(code, at, direction) {
  for (let depth = 0, i = at; ; i += direction) {
    if ('(['.includes(code[i])) depth++;
    if (')]'.includes(code[i])) depth--;
    if (depth === 0) return i;
  }
}

/** Where the expression starts that ends in the member named at `at`. */
function startOf(code, at) {
  const access = /(\.|->|::)$/.exec(code.slice(at - 2, at));
  if (access === null) return at;
  let start = at - access[0].length;
  while (')]'.includes(code[start - 1])) start = partner(code, start - 1, -1);
  while (/\w/.test(code[start - 1])) start--;
  return startOf(code, start);
}

function* sitesOf(code) {
  for (const match of code.matchAll(/\b(\w+)(<\w+>)?\(/g)) {
    const name = match[1];
    const start = startOf(code, match.index);
    const end = partner(code, match.index + match[0].length - 1, 1) + 1;
    const call = code.slice(start, end);
    const before = code.slice(0, start).trimEnd();
    const after = code.slice(end);
    if (before.endsWith('requires {')) continue;
    const isMember = /[.>]/.test(code[match.index - 1]);

    if (/([;{})]|\]\]|else)$/.test(before) && after[0] === ';' && !INERT.test(call)) {
      yield { kind: 'drop', start, end };
    }
    const declaration = /const \w+ before =$/.exec(before);
    const assertion = /^;\s*DWCAS_ASSERT\( *\);/.exec(after);
    if (declaration && assertion) {
      const statements = [declaration.index, end + assertion[0].length];
      yield { kind: 'drop', start, end, statements };
    }
    if (isMember && READS_AND_WRITES.test(name)) yield { kind: 'split', start, end };
    if (isMember && ATOMIC.test(name) && !NOT_ORDERED.test(call)) {
      yield { kind: 'order', start, end };
    }
    const compared =
      /^load/.test(name) && /^ ([=!])= [a-jl-z][\w.]*(?=[;)]| &&| \|\||$)/m.exec(after);
    if (compared && compared.index === 0) {
      yield { kind: 'recheck', start, end: end + compared[0].length, same: compared[1] === '=' };
    }
    if (VALIDATES.test(name) && !before.endsWith('bool')) {
      yield { kind: 'recheck', start, end, same: true };
    }
  }
  for (const { index, 0: text } of code.matchAll(/\bagain == \w+/g)) {
    yield { kind: 'recheck', start: index, end: index + text.length, same: true };
  }
}

function wrapping({ kind, same, neutral, statements }, id) {
  if (statements) return [`if (!${SWITCH}on(${id})) { `, ' }'];
  if (kind === 'drop') return [`(${SWITCH}on(${id}) ? void() : void(`, '))'];
  if (kind === 'recheck') return [`(${SWITCH}on(${id}) ? ${same} : (`, '))'];
  if (kind === 'operand') return [`(${SWITCH}on(${id}) ? ${neutral} : bool(`, '))'];
  return [`${SWITCH}${kind}(${id}, [&] { return `, '; })'];
}

/** The function that the text at `at` is in, going by the last one that a line began to define. */
function functionAt(code, at) {
  const starts = code.slice(0, at).matchAll(/^ {0,2}(?=[\w[])[^(\n=]*?(\w+)\(/gm);
  return [...starts].findLast(([, name]) => !/^(if|for|while|alignas)$/.test(name))?.[1];
}

/** Adds the header's mutants to `mutants`, and returns its new text. No key has a line number. */
export function rewrite(file, text, mutants) {
  const code = blank(text);
  const operands = WITH_OPERANDS.test(file) ? operandsOf(code) : [];
  // An operand comes first, and so encloses a call that has the same extent.
  const sites = [...operands.map((operand) => ({ kind: 'operand', ...operand })), ...sitesOf(code)];
  sites.sort((a, b) => a.start - b.start || b.end - a.end);
  const opening = new Map();
  const closing = new Map();
  const repeats = new Map();
  for (const site of sites) {
    const [open, close] = wrapping(site, mutants.length);
    const [from, to] = site.statements ?? [site.start, site.end];
    opening.set(from, (opening.get(from) ?? '') + open);
    closing.set(to, close + (closing.get(to) ?? ''));
    const source = code.slice(site.start, site.end).replace(/\s+/g, ' ');
    const key = `${file} ${functionAt(code, site.start)} ${site.kind}: ${source}`;
    repeats.set(key, (repeats.get(key) ?? 0) + 1);
    mutants.push({
      id: mutants.length,
      key: repeats.get(key) === 1 ? key : `${key} (${repeats.get(key)})`,
      kind: site.kind,
      file,
    });
  }
  const parts = text.split('').map((c, i) => (closing.get(i) ?? '') + (opening.get(i) ?? '') + c);
  return `#include "mutation/switch.h"\n#line 1\n${parts.join('')}`;
}
