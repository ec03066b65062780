// Messages as services send them. Each kind is a list of varied values, the same on every thread.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { parse } from 'acorn';
import { seeded } from '../test/support/random.mjs';

const packages = fileURLToPath(new URL('./node_modules/', import.meta.url));
const { resolve } = createRequire(import.meta.url);
const read = (path) => readFileSync(packages + path, 'utf8');

const LATIN = 'order user invoice pending shipped north alpha report session cart retry café'.split(
  ' ',
);
const OTHER = '注文 пользователь 请求已完成 ευχαριστώ שלום 배송중 مرحبا 🎉 ご確認ください'.split(
  ' ',
);
const AGENTS = [
  'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0 Safari/537.36',
  'Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148',
  'curl/8.5.0',
];

class Marker {}

class Money {
  constructor(cents, currency) {
    this.cents = cents;
    this.currency = currency;
  }
}

function makers({ below, pick }) {
  const times = (length, make) => Array.from({ length }, (_, index) => make(index));
  const fraction = () => below(2 ** 30) / 2 ** 30;
  const hex = (length) => times(length, () => below(16).toString(16)).join('');
  const words = (count, from = LATIN) => times(count, () => pick(from)).join(' ');
  const date = () => new Date(1.75e12 + below(2 ** 31));
  const bytes = (length) => new Uint8Array(length).fill(below(256));
  const cell = (column) =>
    [() => below(1e6), () => words(1), fraction, () => hex(12), () => pick([null, true, false])][
      column % 5
    ]();
  const optional = (count) => (id) =>
    Object.fromEntries([
      ['id', id],
      ...times(count, (n) => [`field${n}`, cell(n)]).filter(() => below(2) === 0),
    ]);
  const row = (id) => ({
    id,
    email: `${hex(6)}@example.com`,
    name: words(2),
    balance: below(1e6) / 100,
    active: below(4) > 0,
    role: pick(['admin', 'member', 'guest']),
    manager: pick([null, below(1000)]),
    created: date().toISOString(),
  });

  // How many values, and how to make one.
  return {
    'HTTP log record': [
      512,
      (id) => ({
        level: pick([30, 30, 40]),
        time: 1.75e12 + id,
        pid: 4242,
        hostname: `web-${below(9)}`,
        req: {
          id: hex(16),
          method: pick(['GET', 'GET', 'POST']),
          url: `/api/${pick(LATIN)}/${below(1e5)}?page=${below(9)}`,
          headers: { host: 'example.com', 'user-agent': pick(AGENTS), accept: '*/*' },
          remoteAddress: `192.0.2.${below(256)}`,
        },
        res: { statusCode: pick([200, 200, 404]), headers: { 'content-length': `${below(9999)}` } },
        responseTime: 100 * fraction(),
        msg: 'request completed',
      }),
    ],
    'Dates and bigints': [
      512,
      (id) => ({ id: 2n ** 60n + BigInt(id), cents: BigInt(below(1e9)), at: date(), due: date() }),
    ],
    'Order with class instances': [
      512,
      (id) => ({
        id,
        tags: times(below(4), () => words(1)),
        lines: times(1 + below(5), () => ({ sku: hex(8), price: new Money(below(9999), 'EUR') })),
      }),
    ],
    'Short non-Latin string': [512, () => words(1 + below(4), OTHER)],
    'Chat message, non-Latin': [
      512,
      (id) => ({ id, from: words(1, OTHER), room: hex(6), text: words(2 + below(9), OTHER) }),
    ],
    'Page of 50 rows': [32, (page) => ({ page, total: 9000, rows: times(50, row) })],
    'Row of 48 columns': [
      256,
      () => Object.fromEntries(times(48, (n) => [`column_${n}`, cell(n)])),
    ],
    'Row of 200 columns': [
      64,
      () => Object.fromEntries(times(200, (n) => [`column_${n}`, cell(n)])),
    ],
    '11 optional fields': [8192, optional(11)],
    '24 optional fields': [65_536, optional(24)],
    'Object keyed by 20 ids': [
      16_384,
      () => Object.fromEntries(times(20, () => [`u${hex(9)}`, below(999)])),
    ],
    'Map and Set': [
      256,
      () => ({
        scores: new Map(times(20, () => [hex(8), fraction()])),
        seen: new Set(times(20, () => below(1e6))),
      }),
    ],
    '768 numbers': [64, () => times(768, fraction)],
    '10,000 integers': [8, () => times(10_000, () => below(1e6))],
    '500 points as pairs': [16, () => times(500, () => [fraction(), fraction()])],
    '100 strings': [64, () => times(100, () => words(1 + below(3)))],
    'Reply holding an Error': [
      256,
      (id) => ({ id, error: new (pick([Error, TypeError]))(`No ${words(2)}: ${hex(8)}`) }),
    ],
    '20 RegExps': [64, () => times(20, () => new RegExp(`^/${pick(LATIN)}/${hex(2)}\\d+`, 'i'))],
    '50 empty instances': [64, () => times(50, () => new Marker())],
    '20 small ArrayBuffers': [64, () => times(20, () => bytes(8 + below(56)).buffer)],
    'Object holding 4 KiB': [64, (id) => ({ id, name: hex(8), body: bytes(3584 + below(1024)) })],
    '16 KiB ArrayBuffer': [32, () => bytes(16_384).buffer],
    'Object holding 1 MiB': [4, (id) => ({ id, pixels: bytes(2 ** 20) })],
    'Object holding 100 KB of text': [8, (id) => ({ id, html: words(16_000) })],
  };
}

const documents = {
  'package.json files': () =>
    readdirSync(packages)
      .filter((name) => /^\w/.test(name))
      .map((name) => JSON.parse(read(`${name}/package.json`))),
  'Translations, 300 KB of JSON': () =>
    ['de', 'ja'].map((language) =>
      JSON.parse(
        readFileSync(
          resolve(`typescript/lib/${language}/diagnosticMessages.generated.json`),
          'utf8',
        ),
      ),
    ),
  'JSON schema, 200 KB': () => [JSON.parse(read('webpack/schemas/WebpackOptions.json'))],
  'Syntax trees': () =>
    readdirSync(`${packages}semver/classes`).map((name) =>
      parse(read(`semver/classes/${name}`), { ecmaVersion: 'latest' }),
    ),
};

export const kinds = [...Object.keys(makers({})), ...Object.keys(documents)];

export function valuesOf(kind) {
  if (kind in documents) return documents[kind]();
  const [count, make] = makers(seeded(1))[kind];
  return Array.from({ length: count }, (_, id) => make(id));
}
