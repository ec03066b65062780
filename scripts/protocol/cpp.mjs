// The C++ side of the protocol.
import { capitalize, NOTICE, snakeCase, toFile, wrap } from './text.mjs';

const FIELD_TYPES = { u32: 'uint32_t', u64: 'uint64_t', f64: 'double', bool: 'Flag' };

/** What native/calls/operands.h makes of each operand that is not a field. */
const OPERAND_TYPES = {
  object: 'ObjectOperand',
  string: 'StringOperand',
  utf16: 'Utf16Operand',
  Uint8Array: 'BytesOperand',
  BigUint64Array: 'CellsOperand',
  room: 'RoomOperand',
  key: 'KeyOperand',
  value: 'ValueOperand',
  scalar: 'ScalarOperand',
  data: 'DataOperand',
};

const header = (description, includes, ...body) =>
  toFile(
    NOTICE,
    wrap(description, '// '),
    '#pragma once',
    '',
    includes.map((name) => `#include ${name}`),
    '',
    '// clang-format off',
    'namespace dwcas {',
    '',
    body,
    '}  // namespace dwcas',
    '// clang-format on',
  );

function constants({ enumerations, limits, structures }) {
  return header(
    'The enumerations and limits that JavaScript and native code share.',
    ['<cstdint>'],
    Object.entries(enumerations).map(([name, [doc, members]]) => [
      wrap(doc, '// '),
      `enum class ${name} : uint8_t {`,
      Object.entries(members).map(([member, text]) => [wrap(text, '  // '), `  k${member},`]),
      '};',
      '',
    ]),
    '// What can be built. Each is the algorithm behind one class or more.',
    'enum class Structure : uint8_t {',
    structures.map(([name, number]) => `  k${name} = ${number},`),
    '};',
    '',
    '// The most that there can be of each of these:',
    '',
    Object.entries(limits).map(([name, [value, doc]]) => [
      wrap(doc, '// '),
      `inline constexpr uint${value < 2 ** 32 ? 32 : 64}_t kMax${name} = ${value};`,
    ]),
    '',
  );
}

function classes({ interfaces, structures }) {
  return header(
    'The classes of member that calls act on, and the planner of each structure.',
    ['<cstdint>'],
    '// The bit that a member has if it is a T. Every member is a Member.',
    'template <class T>',
    'inline constexpr uint32_t kInterfaceBit = 0;',
    '',
    ['Member', ...interfaces].map((name, index) => [
      `class ${name};`,
      `template <> inline constexpr uint32_t kInterfaceBit<${name}> = 1U << ${index};`,
    ]),
    '',
    '#define DWCAS_STRUCTURES(X) \\',
    structures.map(([name]) => `  X(k${name}, plan_${snakeCase(name)}) \\`),
    '',
    '',
  );
}

function exchange({ areas, headerFields, digest }) {
  const area = (name, doc) => [
    wrap(doc, '  // '),
    `  alignas(8) std::array<std::byte, k${name}AreaBytes> ${snakeCase(name)};`,
  ];
  return header(
    'The buffer through which JavaScript passes operands and receives results. JavaScript can write to any of it between calls, so every operand is checked where it is used.',
    ['<array>', '<cstddef>', '<cstdint>'],
    '// The facade refuses a binary that was generated from another definition.',
    `inline constexpr const char* kProtocolDigest = "${digest}";`,
    '',
    Object.entries(areas)
      .slice(1)
      .map(([name, bytes]) => `inline constexpr size_t k${name}AreaBytes = ${bytes};`),
    '',
    'struct alignas(64) Exchange {',
    headerFields.map(({ name, type, doc }) => [
      wrap(doc, '  // '),
      `  ${FIELD_TYPES[type]} ${snakeCase(name)};`,
    ]),
    area('Operands', 'One of the structs in generated/calls.h.'),
    area('Data', 'Results, and operands that are written just before the call.'),
    area('Encoder', 'A value that is being encoded, whose getters may make other calls meanwhile.'),
    area('Key', 'A key, unless it is too long.'),
    '};',
    '',
  );
}

const fieldType = ({ type, isEnumeration }) =>
  isEnumeration ? `Enumerated<${type}>` : FIELD_TYPES[type];

function callStruct(call, { areas, enumerations, structures }) {
  const name = capitalize(call.name);
  const fields = call.operands.filter((item) => item.isField);
  const results = call.results.filter((item) => item.isField);
  const passed = call.operands.filter((item) => !item.isField);
  const count = (type) =>
    type === 'Structure' ? structures.at(-1)[1] + 1 : Object.keys(enumerations[type][1]).length;
  const checks = fields
    .filter((item) => item.isEnumeration)
    .map((item) => `${snakeCase(item.name)}.number < ${count(item.type)}`);
  const parameters = [
    'Call& call',
    call.on && `${call.on}& member`,
    ...passed.map((item) => `const ${OPERAND_TYPES[item.type]}& ${snakeCase(item.name)}`),
  ];
  const offset = (prefix) => (item) =>
    `static_assert(offsetof(${name}, ${prefix}${snakeCase(item.name)}) == ${item.offset - areas.Header});`;
  return [
    wrap(call.doc, '// '),
    `struct ${name} {`,
    `  static constexpr const char* kName = "${call.name}";`,
    `  using Target = ${call.on ?? 'void'};`,
    `  using Operands = List<${passed.map((item) => OPERAND_TYPES[item.type]).join(', ')}>;`,
    `  static constexpr bool kGated = ${call.gated};`,
    `  static constexpr bool kAllocates = ${call.allocates};`,
    `  static constexpr bool kDirect = ${call.direct};`,
    wrap(
      `static constexpr uint32_t kStatuses = set_of({${call.statuses.map((status) => `Status::k${status}`).join(', ')}});`,
      '      ',
    ).map((line, index) => (index === 0 ? line.slice(4) : line)),
    '',
    fields.map((item) => `  ${fieldType(item)} ${snakeCase(item.name)};`),
    results.length > 0 && [
      '  struct alignas(8) {',
      results.map((item) => `    ${fieldType(item)} ${snakeCase(item.name)};`),
      '  } result;',
    ],
    fields.length + results.length > 0 && '',
    checks.length > 0
      ? `  [[nodiscard]] bool is_valid() const { return ${checks.join(' && ')}; }`
      : '  static bool is_valid() { return true; }',
    `  inline Status run(${parameters.filter(Boolean).join(', ')});`,
    '};',
    fields.map(offset('')),
    results.map(offset('result.')),
    '',
  ];
}

function calls(protocol) {
  const groupName = ({ name }) => name.split('-').map(capitalize).join('');
  return header(
    'Every native call, as a struct that lies over the operand area. The file that exports a group defines run() for each of its calls.',
    ['"base/fields.h"', '"generated/classes.h"'],
    'struct Call;',
    'class Waiter;',
    Object.values(OPERAND_TYPES).map((type) => `struct ${type};`),
    '',
    'namespace calls {',
    '',
    protocol.groups.map((group) => [
      group.calls.map((call) => callStruct(call, protocol)),
      wrap(
        `using ${groupName(group)} = List<${group.calls.map((call) => capitalize(call.name)).join(', ')}>;`,
        '    ',
      ).map((line, index) => (index === 0 ? line.slice(4) : line)),
      '',
    ]),
    '}  // namespace calls',
    '',
    '#define DWCAS_CALL_GROUPS(X) \\',
    protocol.groups.map((group) => `  X(export_${snakeCase(group.name)}) \\`),
    '',
    '',
  );
}

/** The text of each file, by its path. */
export function emitCpp(protocol) {
  return {
    'native/generated/constants.h': constants(protocol),
    'native/generated/classes.h': classes(protocol),
    'native/generated/exchange.h': exchange(protocol),
    'native/generated/calls.h': calls(protocol),
  };
}
