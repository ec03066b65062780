// Process warnings, for what has gone wrong where no call can fail.

type WarningCode = 'DWCAS_COPY_ON_WRITE' | 'DWCAS_FILE_REMOVED' | 'DWCAS_OPTION_KEPT';

// The set is emptied at this size, so that a program that keeps making names cannot fill it.
const MOST_REMEMBERED = 1024;

const emitted = new Set<string>();

export function warn(code: WarningCode, message: string): void {
  process.emitWarning(message, { type: 'DwcasWarning', code });
}

/** Does nothing if this thread has given the same warning already. */
export function warnOnce(code: WarningCode, message: string): void {
  if (emitted.has(message)) return;
  if (emitted.size === MOST_REMEMBERED) emitted.clear();
  emitted.add(message);
  warn(code, message);
}
