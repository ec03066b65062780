// What to do about a binary that did not load. This imports nothing of Node's, so that it still
// works in a bundle that cannot.
import { DwcasError } from '../errors.js';

/** Whether a bundler has moved this code out of the package. */
export function isBundled(): boolean {
  return typeof __dirname !== 'string' || !/[\\/]dist[\\/]bridge$/.test(__dirname);
}

function adviceFor({ code, resource }: Error & { code?: string; resource?: string }): string {
  if (code === 'ERR_ACCESS_DENIED') {
    return `The permission model hides ${resource}. Allow the folder of dwcas with --allow-fs-read.`;
  }
  if (code === 'ERR_DLOPEN_DISABLED') {
    return process.permission === undefined
      ? 'Addons are disabled. Run Node without --no-addons, which may be in NODE_OPTIONS.'
      : 'The permission model forbids addons. Run Node with --allow-addons, and without --no-addons.';
  }
  if (isBundled()) {
    return (
      'A bundler has moved dwcas away from its binary. Mark "dwcas" as external, or else bundle ' +
      'as CommonJS and copy its "prebuilds" folder to beside the bundle.'
    );
  }
  return (
    'To build it from source, install Python and a C++20 compiler and run ' +
    '"npm rebuild dwcas --build-from-source".'
  );
}

export function loadFailure(cause: Error): DwcasError {
  return new DwcasError(
    'ERR_LOAD_FAILED',
    `The dwcas binary did not load: ${cause.message}\n${adviceFor(cause)}`,
    { cause },
  );
}
