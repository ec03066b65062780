// Reads protocol/, checks it, and works out where each operand and result lies.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { areas, enumerations, header, limits } from '../../protocol/constants.mjs';

const CALLS = new URL('../../protocol/calls/', import.meta.url);

export const LAYOUT_RECORD = new URL('../../protocol/layout.json', import.meta.url);

const FIELD_BYTES = { u32: 4, bool: 4, f64: 8, u64: 8 };

/** The types that are, or may need, a JavaScript argument. */
const ARGUMENTS = [
  'object',
  'string',
  'utf16',
  'Uint8Array',
  'BigUint64Array',
  'room',
  'key',
  'value',
];

/** The types that lie wholly in the header and the data area. */
const IN_HEADER = ['scalar', 'data'];

const isEnumeration = (type) => type in enumerations || type === 'Structure';

function demand(condition, message) {
  if (!condition) throw new Error(`The protocol is wrong: ${message}`);
}

/** Gives each field the next offset that is aligned for it, as a C++ compiler does. */
function place(fields, start) {
  let end = start;
  for (const field of fields) {
    const bytes = FIELD_BYTES[field.type] ?? FIELD_BYTES.u32;
    field.offset = Math.ceil(end / bytes) * bytes;
    end = field.offset + bytes;
  }
  return end;
}

function readItems(call, items = {}) {
  return Object.entries(items).map(([name, type]) => {
    const isField = type in FIELD_BYTES || isEnumeration(type);
    const isArgument = ARGUMENTS.includes(type);
    demand(isField || isArgument || IN_HEADER.includes(type), `${call}.${name} has no known type`);
    return { name, type, isField, isArgument, isEnumeration: isEnumeration(type) };
  });
}

function readCall(name, definition, targets) {
  const { doc, on, returns, outsideGate, allocates, direct, statuses = [], ...rest } = definition;
  const { operands: givenOperands, results: givenResults, ...unknown } = rest;
  demand(Object.keys(unknown).length === 0, `${name} has the field ${Object.keys(unknown)}`);
  demand(typeof doc === 'string', `${name} has no doc`);
  demand(on === undefined || targets.includes(on), `${name} is on the unknown ${on}`);

  const operands = readItems(name, givenOperands);
  const results = readItems(name, givenResults);
  demand(!direct || !operands.some((item) => item.isArgument), `${name} cannot be direct`);
  const fields = (items) => items.filter((item) => item.isField);
  const resultsAt = Math.ceil(place(fields(operands), areas.Header) / 8) * 8;
  const end = place(fields(results), resultsAt);
  demand(end <= areas.Header + areas.Operands, `${name} has too many operands`);

  const known = Object.keys(enumerations.Status[1]);
  for (const status of statuses) demand(known.includes(status), `${name} lists ${status}`);
  const possible = [
    'Ok',
    ...statuses,
    on !== undefined && 'Disposed',
    allocates && 'OutOfMemory',
    operands.some((item) => !item.isField || item.isEnumeration) && 'Invalid',
  ];
  return {
    name,
    doc,
    on,
    returns,
    operands,
    results,
    gated: on !== undefined && !outsideGate,
    allocates: allocates === true,
    direct: direct === true,
    statuses: known.filter((status) => possible.includes(status)),
  };
}

function hashWithoutDocs({ enumerations, limits, ...rest }) {
  const bare = [
    Object.entries(enumerations).map(([name, [, members]]) => [name, Object.keys(members)]),
    Object.entries(limits).map(([name, [value]]) => [name, value]),
    rest,
  ];
  const text = JSON.stringify(bare, (key, value) => (key === 'doc' ? undefined : value));
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

function demandDistinct(values, what) {
  const repeated = values.find((value, index) => values.indexOf(value) !== index);
  demand(repeated === undefined, `the ${what} ${repeated} is used twice`);
}

export async function readProtocol() {
  const files = readdirSync(CALLS).sort();
  const modules = await Promise.all(files.map((file) => import(new URL(file, CALLS))));
  const interfaces = modules.flatMap((module) => module.interfaces ?? []);
  const structures = modules
    .flatMap((module) => Object.entries(module.structures ?? {}))
    .sort((a, b) => a[1] - b[1]);
  const groups = modules.map(({ calls }, index) => ({
    name: files[index].replace('.mjs', ''),
    calls: Object.entries(calls).map(([name, definition]) =>
      readCall(name, definition, ['Member', 'Waiter', ...interfaces]),
    ),
  }));
  const calls = groups.flatMap((group) => group.calls);
  demandDistinct(structures.flat(), 'structure');
  demandDistinct([...interfaces, ...calls.map((call) => call.name)], 'name');
  demand(interfaces.length < 32, 'a member has one bit for each interface');

  const headerFields = Object.entries(header).map(([name, [type, doc]]) => ({ name, type, doc }));
  demand(place(headerFields, 0) === areas.Header, 'the header has another size');

  const layoutNumber = JSON.parse(readFileSync(LAYOUT_RECORD, 'utf8')).number;
  const model = { enumerations, limits, areas, headerFields, interfaces, structures, groups };
  const shape = hashWithoutDocs(model);
  return { ...model, calls, layoutNumber, shape, digest: `${layoutNumber}-${shape}` };
}
