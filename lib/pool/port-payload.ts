// Values that go by postMessage: large ones, transfers, and those with a port or shared memory.
import { Buffer } from 'node:buffer';
import { MessageChannel, receiveMessageOnPort, type TransferListItem } from 'node:worker_threads';
import { Limit } from '../bridge/protocol.js';
import { Decoder } from '../encoding/decoder.js';
import { type Parcel, stageStructured } from '../values/parcel.js';
import { type Moved, transfersOf } from './moved.js';

// A ticket is decoded before its task is known, so it must be too small to exhaust a worker's heap.
const LARGEST_QUEUED = 2 ** 20;

export interface PortPayload {
  /** An encoded message, one field of which is the value. Without it, the value is the one aside. */
  readonly bytes: Uint8Array | undefined;
  readonly asides: readonly unknown[];
  readonly transfers: readonly TransferListItem[];
}

const spare: { asides: object[] | undefined } = { asides: [] };
let channel: MessageChannel | undefined;

/** Not structuredClone, which test environments remove or imitate. */
export function clone<T>(value: T, transfers: readonly TransferListItem[] = []): T {
  channel ??= new MessageChannel();
  channel.port1.postMessage(value, transfers);
  const received = receiveMessageOnPort(channel.port2);
  if (received !== undefined) return received.message;
  throw new DOMException('The value could not be cloned.', 'DataCloneError');
}

export function isPortPayload(packed: Parcel | PortPayload): packed is PortPayload {
  return 'asides' in packed;
}

function toPortPayload({ bytes, length }: Parcel, asides: object[]): PortPayload {
  return {
    bytes: new Uint8Array(bytes.subarray(0, length)),
    asides: asides.length === 0 ? [] : clone(asides),
    transfers: [],
  };
}

/** Walks the message once. A parcel is borrowed, and must be pushed before other code runs. */
export function pack(message: object): Parcel | PortPayload {
  // A getter may come here again.
  const asides = spare.asides ?? [];
  spare.asides = undefined;
  const parcel = stageStructured(message, Limit.ValueBytes, asides);
  if (asides.length > 0 || parcel.length > LARGEST_QUEUED) return toPortPayload(parcel, asides);
  spare.asides = asides;
  return parcel;
}

/** A form that stays as it is, and that a port can carry. */
export function asPortPayload(packed: Parcel | PortPayload): PortPayload {
  return isPortPayload(packed) ? packed : toPortPayload(packed, []);
}

/** The caller's objects are detached at once, as postMessage would leave them. */
export function packMoved(moved: Moved): PortPayload {
  const transfers = transfersOf(moved) as TransferListItem[];
  return clone({ bytes: undefined, asides: [moved.value], transfers }, transfers);
}

export function unpack({ bytes, asides }: PortPayload, field: 'input' | 'value'): unknown {
  if (bytes === undefined) return asides[0];
  const decoder = new Decoder(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  decoder.asides = asides as object[];
  return (decoder.decode(bytes.length) as Record<string, unknown>)[field];
}
