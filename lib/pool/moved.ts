// A value that is to be transferred rather than copied.
import { wrongType } from '../arguments.js';

// A registered symbol, since a task file may load its own copy of the package, with another `Moved`.
const TRANSFERS = Symbol.for('dwcas.transfers');

export class Moved {
  readonly [TRANSFERS]: readonly object[];

  constructor(
    readonly value: unknown,
    transferList: readonly object[],
  ) {
    this[TRANSFERS] = transferList;
  }
}

export function isMoved(value: unknown): value is Moved {
  return typeof value === 'object' && value !== null && TRANSFERS in value;
}

export function transfersOf(moved: Moved): readonly object[] {
  return moved[TRANSFERS];
}

export function checkTransferList(list: unknown): readonly object[] {
  if (!Array.isArray(list)) throw wrongType('transferList', 'an array', list);
  return list;
}

export function move(value: unknown, transferList: unknown): unknown {
  if (transferList !== undefined) return new Moved(value, checkTransferList(transferList));
  if (typeof value !== 'object' || value === null || isMoved(value)) return value;
  return new Moved(value, [ArrayBuffer.isView(value) ? value.buffer : value]);
}

/** Marks `value` to be sent with `transferList`, besides any transfers that it already has. */
export function withTransfers(value: unknown, transferList: readonly object[]): Moved {
  if (!isMoved(value)) return new Moved(value, transferList);
  return new Moved(value.value, [...new Set([...transfersOf(value), ...transferList])]);
}
