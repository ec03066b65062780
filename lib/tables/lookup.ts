// Reading one value of a map or a cache.
import * as connection from '../bridge/addon.js';
import type { Calls } from '../bridge/calls.js';
import { Mode, Status, Tag, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import type { Attachment } from '../objects/attachment.js';
import { decodeWith } from '../values/codec.js';
import { makeRoom, unpack } from '../values/unpack.js';
import { type Key, loadKey } from './keys.js';
import { wasFound } from './table.js';

const { floats, words } = connection;

/** If the key is there, it also fills in `version`. */
export function lookUp(
  { slot, codec }: Attachment,
  get: Calls['get'],
  key: Key,
  mode: number,
  version?: [number, number],
): unknown {
  const longKey = loadKey(key);
  words[Word.Slot] = slot;
  words[Word.Mode] = mode;
  let room: Uint8Array | undefined;
  let text = get(room, longKey);
  while (words[Word.Status] === Status.TooLarge) {
    room = makeRoom(room);
    words[Word.Mode] = mode | Mode.View;
    text = get(room, longKey);
  }
  if (!wasFound()) return undefined;
  if (version !== undefined) [version[0], version[1]] = [floats[1], floats[2]];
  if (words[Word.Tag] !== Tag.Custom) return unpack(text, room);
  if (codec === undefined) throw failure(Status.Declined);
  return decodeWith(codec, unpack(text, room) as Uint8Array);
}
