// Reading one value of a map or a cache.
import { Status, Tag } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import type { Attachment } from '../objects/attachment.js';
import { type Codec, decodeWith } from '../values/codec.js';
import { makeRoom, unpack } from '../values/unpack.js';
import { type Key, loadKey } from './keys.js';
import { type Version, wasFound } from './table.js';

const { header, native, result } = bridge;

function valueFound(
  codec: Codec<unknown> | undefined,
  text: string | undefined,
  room: Uint8Array | undefined,
): unknown {
  if (header.tag() !== Tag.Custom) return unpack(text, room);
  if (codec === undefined) throw failure(Status.Unwanted);
  return decodeWith(codec, unpack(text, room) as Uint8Array);
}

/** The key's value in a map. If it has one, `version` is set to that of its entry. */
export function lookUp({ slot, codec }: Attachment, key: Key, version?: Version): unknown {
  const longKey = loadKey(key);
  let room: Uint8Array | undefined;
  let text = native.get(slot, longKey, room);
  while (header.status() === Status.NeedsRoom) {
    room = makeRoom(room);
    text = native.get(slot, longKey, room);
  }
  if (!wasFound(header.status())) return undefined;
  if (version !== undefined) {
    version.entry = result.get.entry;
    version.life = result.get.life;
  }
  return valueFound(codec, text, room);
}

/** The key's value in a cache. A `peek` does not count as a use. */
export function lookUpCached({ slot, codec }: Attachment, key: Key, peek: boolean): unknown {
  const longKey = loadKey(key);
  let room: Uint8Array | undefined;
  let text = native.cacheGet(slot, longKey, room, peek);
  while (header.status() === Status.NeedsRoom) {
    room = makeRoom(room);
    text = native.cacheGet(slot, longKey, room, peek);
  }
  return wasFound(header.status()) ? valueFound(codec, text, room) : undefined;
}
