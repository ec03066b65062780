/** Why a {@link DwcasError} was thrown. */
export type DwcasErrorCode =
  | 'ERR_CLOSED'
  | 'ERR_CODEC_REQUIRED'
  | 'ERR_DEADLOCK'
  | 'ERR_DISPOSED'
  | 'ERR_INCOMPATIBLE_VERSION'
  | 'ERR_INVALID_HANDLE'
  | 'ERR_LIMIT_EXCEEDED'
  | 'ERR_LOAD_FAILED'
  | 'ERR_NOT_BYTES'
  | 'ERR_NOT_OWNER'
  | 'ERR_OPTIONS_CONFLICT'
  | 'ERR_OUT_OF_MEMORY'
  | 'ERR_OVER_RELEASE'
  | 'ERR_QUEUE_FULL'
  | 'ERR_SECOND_CONSUMER'
  | 'ERR_TIMEOUT'
  | 'ERR_UNSUPPORTED_PLATFORM'
  | 'ERR_UNUSABLE_PATH'
  | 'ERR_VALUE_TOO_LARGE'
  | 'ERR_WORKER_DIED';

const brand = Symbol.for('dwcas.error');

export function overLimit(limit: string): DwcasError {
  return new DwcasError('ERR_LIMIT_EXCEEDED', limit);
}

/**
 * Every failure that is not a bad argument. Branch on `code`, not on the message.
 *
 * @example
 * const error = await new Queue().pop({ timeout: 1 }).catch((thrown) => thrown);
 * if (error instanceof DwcasError) console.log(error.code); // prints ERR_TIMEOUT
 */
export class DwcasError extends Error {
  /** Why the operation failed. */
  readonly code: DwcasErrorCode;

  constructor(code: DwcasErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  static {
    Object.defineProperties(DwcasError.prototype, {
      name: { value: 'DwcasError', writable: true, configurable: true },
      [brand]: { value: true },
    });
    // A bundle or a test realm holds its own copy of this class; `instanceof` accepts them all.
    Object.defineProperty(DwcasError, Symbol.hasInstance, {
      value(this: unknown, candidate: unknown): boolean {
        if (this !== DwcasError)
          return Function.prototype[Symbol.hasInstance].call(this, candidate);
        return typeof candidate === 'object' && candidate !== null && brand in candidate;
      },
    });
  }
}
