// The TypeScript side of the protocol, laid out as the formatter would lay it out.
import { COLUMNS, capitalize, NOTICE, toFile, wrap } from './text.mjs';

const TYPES = {
  u32: 'number',
  f64: 'number',
  u64: 'bigint',
  bool: 'boolean',
  object: 'object',
  string: 'string',
  utf16: 'string',
  room: 'Uint8Array | undefined',
  key: 'LongKey',
  value: 'Payload',
  data: 'number',
};

const typeOf = ({ type }) => TYPES[type] ?? type;

function comment(text, indent = '') {
  const line = `${indent}/** ${text} */`;
  if (line.length <= COLUMNS) return line;
  return [`${indent}/**`, wrap(text, `${indent} * `), `${indent} */`];
}

function constEnum(name, doc, members) {
  return [
    '',
    comment(doc),
    `export const enum ${name} {`,
    members.map(([member, value, text]) => [
      text !== undefined && comment(text, '  '),
      `  ${member} = ${value},`,
    ]),
    '}',
  ];
}

function constants({
  enumerations,
  limits,
  areas,
  headerFields,
  structures,
  digest,
  layoutNumber,
}) {
  let end = 0;
  const layout = Object.entries(areas).flatMap(([name, bytes]) => {
    end += bytes;
    return [
      [name, end - bytes],
      [`${name}Bytes`, bytes],
    ];
  });
  return toFile(
    NOTICE,
    '// The numbers that JavaScript and native code share, as constants that the compiler inlines.',
    '',
    comment('A binary that reports another digest was generated from another definition.'),
    `export const PROTOCOL_DIGEST = '${digest}';`,
    '',
    comment('Builds can share objects if this is equal. See protocol/README.md.'),
    `export const LAYOUT = ${layoutNumber};`,
    Object.entries(enumerations).map(([name, [doc, members]]) =>
      constEnum(
        name,
        doc,
        Object.entries(members).map(([member, text], index) => [member, index, text]),
      ),
    ),
    constEnum(
      'Structure',
      'What can be built. Each is the algorithm behind one class or more.',
      structures,
    ),
    constEnum(
      'Limit',
      'The most that there can be of each of these.',
      Object.entries(limits).map(([name, [value, doc]]) => [name, value, doc]),
    ),
    constEnum('Area', 'The offset and the size of each part of the exchange buffer.', layout),
    constEnum(
      'Header',
      'The index of each field of the header, in a view whose elements have its size.',
      headerFields.map(({ name, type, offset, doc }) => [
        capitalize(name),
        offset / (type === 'u64' ? 8 : 4),
        doc,
      ]),
    ),
  );
}

/** The element of the exchange buffer that holds a field. */
function element({ type, offset }) {
  if (type === 'f64') return `floats[${offset / 8}]`;
  return type === 'u64' ? `unsigneds[${offset / 8}]` : `words[${offset / 4}]`;
}

/** `open`, the items and `close` on one line if they fit, or else an item a line. */
function list(indent, open, items, close) {
  const line = `${indent}${open}${items.join(', ')}${close}`;
  if (line.length <= COLUMNS) return line;
  return [indent + open, items.map((item) => `${indent}  ${item},`), indent + close];
}

const statusType = (call) => `${capitalize(call.name)}Status`;

function statusUnion(call) {
  const members = call.statuses.map((status) => `Status.${status}`);
  const start = `export type ${statusType(call)} =`;
  const line = `${start} ${members.join(' | ')};`;
  if (line.length <= COLUMNS) return line;
  const indented = `  ${members.join(' | ')};`;
  if (indented.length <= COLUMNS) return [start, indented];
  return [start, members.map((member) => `  | ${member}${member === members.at(-1) ? ';' : ''}`)];
}

function wrapper(call) {
  const operands = call.operands.filter((item) => item.type !== 'scalar');
  const nameOf = (item) => (item.type === 'data' ? `${item.name}Bytes` : item.name);
  const parameters = [
    ...(call.on ? ['slot: number'] : []),
    ...operands.map((item) => `${nameOf(item)}: ${typeOf(item)}`),
  ];
  const passed = operands.filter((item) => item.isArgument).map(nameOf);
  const invocation = `addon.${call.name}(${passed.join(', ')});`;
  const returned = call.returns ? `${call.returns} | undefined` : statusType(call);
  return [
    comment(call.doc, '  '),
    list('  ', `${call.name}(`, parameters, `): ${returned} {`),
    call.on !== undefined && '    words[Header.Slot] = slot;',
    operands.map((item) => {
      if (item.type === 'data') return `    words[Header.Length] = ${nameOf(item)};`;
      const value = item.type === 'bool' ? `${item.name} ? 1 : 0` : item.name;
      return item.isField && `    ${element(item)} = ${value};`;
    }),
    call.returns
      ? `    return ${invocation}`
      : [`    ${invocation}`, '    return words[Header.Status];'],
    '  },',
  ];
}

function getters(call) {
  const getter = (name, type, value) => [
    `    get ${name}(): ${type} {`,
    `      return ${value};`,
    '    },',
  ];
  const lines = [
    ...(call.returns ? [getter('status', statusType(call), 'words[Header.Status]')] : []),
    ...call.results
      .filter((item) => item.isField)
      .map((item) =>
        getter(item.name, typeOf(item), element(item) + (item.type === 'bool' ? ' !== 0' : '')),
      ),
  ];
  return lines.length > 0 && [`  ${call.name}: inheriting({`, lines, '  }),'];
}

function calls({ calls }) {
  const enumerations = calls.flatMap((call) =>
    call.operands.filter((item) => item.isEnumeration).map((item) => item.type),
  );
  const types = [...new Set(['Status', ...enumerations])].sort();
  return toFile(
    NOTICE,
    '// Every native call, as a function that writes its operands and returns its status.',
    "import * as connection from '../connection.js';",
    "import type { LongKey, Payload } from '../exchange.js';",
    `import type { ${types.join(', ')} } from './constants.js';`,
    "import { Header } from './constants.js';",
    '',
    '// As constants of this module, the compiler builds their addresses into the code.',
    'const { addon, floats, unsigneds, words } = connection;',
    '',
    calls.map(statusUnion),
    '',
    comment('The calls. One that acts on an object takes the slot of its member first.'),
    'export const native = {',
    calls.map((call, index) => [index > 0 && '', wrapper(call)]),
    '};',
    '',
    '// V8 keeps a literal with getters as a dictionary, but compiles in the getters of a prototype.',
    'const inheriting = <T extends object>(getters: T): T => Object.create(getters);',
    '',
    comment('What each call gave. Another call overwrites it, so it must be read straight away.'),
    'export const result = {',
    calls.map(getters),
    '};',
  );
}

/** The text of each file, by its path. */
export function emitTypeScript(protocol) {
  return {
    'lib/bridge/generated/constants.ts': constants(protocol),
    'lib/bridge/generated/calls.ts': calls(protocol),
  };
}
