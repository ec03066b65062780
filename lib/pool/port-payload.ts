// Values that go by postMessage: large ones, transfers, and those with a port or shared memory.
import { Buffer } from 'node:buffer';
import { MessageChannel, receiveMessageOnPort, type TransferListItem } from 'node:worker_threads';
import { Limit } from '../bridge/generated/constants.js';
import { Decoder } from '../encoding/decoder.js';
import { type EncodedValue, stageStructured } from '../values/pack.js';
import { type Moved, transfersOf } from './moved.js';

// A worker decodes a queued message before it swaps the task's slot. If that could exhaust its heap,
// the message would go on to crash one worker after another, so larger values go by the port.
const LARGEST_QUEUED = 2 ** 20;

export interface PortPayload {
  /** An encoded message, one field of which is the value. If undefined, see `outOfBand`. */
  readonly bytes: Uint8Array | undefined;
  /** The objects that only postMessage can clone. Without `bytes`, the one item is the whole value. */
  readonly outOfBand: readonly unknown[];
  readonly transfers: readonly TransferListItem[];
}

// An empty list for `pack` to reuse, so that the usual message allocates none.
const spare: { outOfBand: object[] | undefined } = { outOfBand: [] };
let channel: MessageChannel | undefined;

/** Clones through a port, since test environments remove or imitate `structuredClone`. */
export function clone<T>(value: T, transfers: readonly TransferListItem[] = []): T {
  channel ??= new MessageChannel();
  channel.port1.postMessage(value, transfers);
  const received = receiveMessageOnPort(channel.port2);
  if (received !== undefined) return received.message;
  throw new DOMException('The value could not be cloned.', 'DataCloneError');
}

export function isPortPayload(packed: EncodedValue | PortPayload): packed is PortPayload {
  return 'outOfBand' in packed;
}

function toPortPayload({ bytes, length }: EncodedValue, outOfBand: object[]): PortPayload {
  return {
    bytes: new Uint8Array(bytes.subarray(0, length)),
    outOfBand: outOfBand.length === 0 ? [] : clone(outOfBand),
    transfers: [],
  };
}

/**
 * Encodes a message for a queue if it can, and otherwise for a port. Each getter runs once. The form
 * for a queue borrows the encoder's buffer, so push it before anything else is encoded.
 */
export function pack(message: object): EncodedValue | PortPayload {
  // Take the spare list away, since a getter in the message may call `pack` again.
  const outOfBand = spare.outOfBand ?? [];
  spare.outOfBand = undefined;
  const encoded = stageStructured(message, Limit.PayloadBytes, outOfBand);
  if (outOfBand.length > 0 || encoded.length > LARGEST_QUEUED)
    return toPortPayload(encoded, outOfBand);
  spare.outOfBand = outOfBand;
  return encoded;
}

/** Copies a packed message out of the encoder's buffer, so that it can be kept or posted. */
export function asPortPayload(packed: EncodedValue | PortPayload): PortPayload {
  return isPortPayload(packed) ? packed : toPortPayload(packed, []);
}

/** Packs a value with transfers. They are detached from the caller at once, as by postMessage. */
export function packMoved(moved: Moved): PortPayload {
  const transfers = transfersOf(moved) as TransferListItem[];
  return clone({ bytes: undefined, outOfBand: [moved.value], transfers }, transfers);
}

export function unpack({ bytes, outOfBand }: PortPayload, field: 'input' | 'value'): unknown {
  if (bytes === undefined) return outOfBand[0];
  const decoder = new Decoder(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  decoder.outOfBand = outOfBand as object[];
  return (decoder.decode(bytes.length) as Record<string, unknown>)[field];
}
