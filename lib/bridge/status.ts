// The error for each way in which a native call can fail.
import { DwcasError, type DwcasErrorCode } from '../errors.js';
import { Limit, Status } from './generated/constants.js';

const failures: Partial<Record<Status, [DwcasErrorCode, string]>> = {
  [Status.Closed]: ['ERR_CLOSED', 'The container is closed'],
  [Status.Unwanted]: [
    'ERR_CODEC_REQUIRED',
    'The value was stored with a codec; attach with { codec } to read it',
  ],
  [Status.OutOfMemory]: ['ERR_OUT_OF_MEMORY', 'The system refused the memory'],
  [Status.TooManyWaiters]: [
    'ERR_LIMIT_EXCEEDED',
    `At most ${Limit.Reservations} calls can hold a place in line on one object`,
  ],
  [Status.TooManyLeases]: [
    'ERR_LIMIT_EXCEEDED',
    `At most ${Limit.Leases} leases can be open on one queue`,
  ],
  [Status.SecondConsumer]: [
    'ERR_SECOND_CONSUMER',
    'A reversing queue has one consumer, and another thread is that consumer',
  ],
  [Status.NotOwner]: ['ERR_NOT_OWNER', 'This thread does not hold the mutex'],
  [Status.Deadlock]: [
    'ERR_DEADLOCK',
    'This thread holds the mutex, so blocking on it could never end',
  ],
  [Status.Disposed]: ['ERR_DISPOSED', 'This attachment has been disposed'],
};

export function failure(status: Status): Error {
  const known = failures[status];
  return known ? new DwcasError(...known) : new Error(`Unexpected native status ${status}`);
}

export function timedOut(timeout: number): DwcasError {
  return new DwcasError('ERR_TIMEOUT', `Timed out after ${timeout} ms`);
}
