// A maker for an instance of every built-in and host class, alive and dead. One that this version
// of Node cannot run is left out.
import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import crypto from 'node:crypto';
import { EventEmitter } from 'node:events';
import { BlockList, SocketAddress } from 'node:net';
import * as namespace from 'node:path';
import { createHistogram, monitorEventLoopDelay } from 'node:perf_hooks';
import { StringDecoder } from 'node:string_decoder';
import { MIMEType } from 'node:util';
import v8 from 'node:v8';
import vm from 'node:vm';

const EMPTY_MODULE = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0);

const ARGUMENTS = [
  [],
  ['text'],
  [1],
  [() => {}],
  [{}],
  ['a', 'b'],
  [['contents'], 'name'],
  ['http://localhost/'],
  ['gzip'],
  ['en', { type: 'region' }],
  [{ highWaterMark: 1 }],
  [{ initial: 1, element: 'anyfunc', value: 'i32', parameters: [] }],
  [new ArrayBuffer(8)],
  [EMPTY_MODULE],
  [2000, 1, 2],
  [1n],
  [1n, 'UTC'],
];

// These would open a connection or keep the process alive.
const NOT_CONSTRUCTED = /^(WebSocket|EventSource|Worker|BroadcastChannel|Buffer|Function|Proxy)$/;

/** Whatever the runtime has, so that a class which a later Node adds is tried too. */
function* discovered() {
  for (const scope of [globalThis, Intl, WebAssembly, globalThis.Temporal ?? {}]) {
    for (const name of Object.getOwnPropertyNames(scope)) {
      if (!/^[A-Z]/.test(name) || NOT_CONSTRUCTED.test(name)) continue;
      const Class = scope[name];
      const args = ARGUMENTS.find((list) => works(() => new Class(...list)));
      if (args === undefined) continue;
      class Subclass extends Class {}
      yield [name, () => new Class(...args)];
      yield [`a subclass of ${name}`, () => new Subclass(...args)];
      yield [`only the prototype of ${name}`, () => Object.create(Class.prototype)];
      yield [`${name}, after an impostor`, () => new Class(...args)];
    }
  }
}

function* views() {
  const typedArray = Object.getPrototypeOf(Uint8Array);
  for (const name of Object.getOwnPropertyNames(globalThis).filter((key) =>
    /Array$|View$/.test(key),
  )) {
    const View = globalThis[name];
    if (View !== DataView && Object.getPrototypeOf(View) !== typedArray) continue;
    const over = (change, ...extent) => {
      const buffer = new ArrayBuffer(16, { maxByteLength: 64 });
      const view = new View(buffer, ...extent);
      change(buffer);
      return view;
    };
    yield [`${name}, empty`, () => new View(new ArrayBuffer(0))];
    yield [`${name}, detached`, () => over(detach)];
    yield [`${name}, beyond its buffer`, () => over((buffer) => buffer.resize(0), 8)];
    yield [`${name}, cut short`, () => over((buffer) => buffer.resize(8), 8, 1)];
    yield [`${name}, shrunk to nothing`, () => over((buffer) => buffer.resize(0))];
    yield [`${name}, grown`, () => over((buffer) => buffer.resize(32))];
  }
}

function detach(value) {
  structuredClone(value, { transfer: [value] });
  return value;
}

function works(make) {
  try {
    make();
    return true;
  } catch {
    return false;
  }
}

const key = await crypto.subtle.generateKey({ name: 'HMAC', hash: 'SHA-256' }, true, ['sign']);

function OldError() {
  this.message = 'old';
}
OldError.prototype = Object.create(Error.prototype, { constructor: { value: OldError } });

const listed = {
  'a detached ArrayBuffer': () => detach(new ArrayBuffer(4)),
  'a resizable ArrayBuffer': () => new ArrayBuffer(4, { maxByteLength: 9 }),
  'a growable SharedArrayBuffer': () => new SharedArrayBuffer(4, { maxByteLength: 9 }),
  'a port': () => new MessageChannel().port1,
  'a transferred port': () => detach(new MessageChannel().port1),
  'a transferred stream': () => detach(new ReadableStream({ start: (source) => source.close() })),
  'a revoked proxy': () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    return proxy;
  },
  'an invalid Date': () => new Date(Number.NaN),
  'a RegExp in use': () => Object.assign(/a\/\n/dgimsuy, { lastIndex: 3 }),
  'a RegExp that lies': () => Object.defineProperty(/a/g, 'global', { value: false }),
  'a view that lies': () => Object.defineProperty(Int16Array.of(1, 2), 'byteLength', { value: 2 }),
  'a boxed bigint': () => Object(-5n),
  'a boxed symbol': () => Object(Symbol()),
  'a box that lies': () => Object.assign(Object(1), { valueOf: () => 2 }),
  'an abort reason': () => AbortSignal.abort().reason,
  'a DOMException with a cause': () => new DOMException('m', { name: 'TimeoutError', cause: [1] }),
  'a signal': () => AbortSignal.abort(),
  'an Error with a cause': () => new TypeError('m', { cause: new Error('inner') }),
  'an Error with a new name': () => Object.assign(new Error('m'), { name: 'RangeError' }),
  'an Error with no stack': () => Object.assign(new Error('m'), { stack: 5 }),
  'an Error with an odd message': () => Object.assign(new Error(), { message: 5 }),
  'an Error of the old kind': () => new OldError(),
  'an Error with another prototype': () =>
    Object.setPrototypeOf(new Error('m'), OldError.prototype),
  'a Date with a plain prototype': () => Object.setPrototypeOf(new Date(1), Object.prototype),
  'a tagged class': () =>
    new (class {
      get [Symbol.toStringTag]() {
        return 'Mine';
      }
    })(),
  'no prototype': () => Object.create(null),
  arguments: () => vm.runInThisContext('(function () { return arguments; })(1)'),
  'a match': () => /(?<letter>a)/d.exec('a'),
  'a namespace': () => namespace,
  'raw JSON': () => JSON.rawJSON('1'),
  'a generator': () => (function* () {})(),
  'an async generator': () => (async function* () {})(),
  'an array iterator': () => [].values(),
  'a map iterator': () => new Map().keys(),
  'a set iterator': () => new Set().keys(),
  'a string iterator': () => ''[Symbol.iterator](),
  'a match iterator': () => 'a'.matchAll(/a/g),
  'an iterator helper': () => [].values().map(String),
  'a wrapped iterator': () => Iterator.from({ next() {} }),
  segments: () => new Intl.Segmenter().segment('a'),
  'a WebAssembly instance': () => new WebAssembly.Instance(new WebAssembly.Module(EMPTY_MODULE)),
  'a CryptoKey': () => structuredClone(key),
  'a KeyObject': () => crypto.createSecretKey('secret'),
  'a Hash': () => crypto.createHash('sha1'),
  'a BlockList': () => new BlockList(),
  'a SocketAddress': () => new SocketAddress(),
  'a histogram': createHistogram,
  'an interval histogram': monitorEventLoopDelay,
  'a performance mark': () => performance.mark('m'),
  'a MIMEType': () => new MIMEType('text/plain'),
  'a StringDecoder': () => new StringDecoder(),
  'an EventEmitter': () => new EventEmitter(),
  'an AsyncResource': () => new AsyncResource('r'),
  'an AsyncLocalStorage': () => new AsyncLocalStorage(),
  'a Script': () => new vm.Script(''),
  'a Serializer': () => new v8.Serializer(),
  'a stream reader': () => new ReadableStream().getReader(),
  'a stream writer': () => new WritableStream().getWriter(),
  ...Object.fromEntries(
    ['{}', '[]', 'new Map([[1, 2]])', 'new WeakRef({})', 'new RangeError("m")', 'new Date(3)'].map(
      (code) => [`${code} of another realm`, () => vm.runInNewContext(`(${code})`)],
    ),
  ),
};

export const specimens = [...discovered(), ...views(), ...Object.entries(listed)].filter(
  ([, make]) => works(make),
);
