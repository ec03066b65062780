// Finds and loads the native binary.
import { join } from 'node:path';
import { DwcasError } from '../errors.js';

/** What dwcas runs on. */
export interface Platform {
  /** The CPU architecture. */
  readonly arch: 'x64' | 'arm64';
  /** The instruction behind every 128-bit compare-and-swap. */
  readonly instruction: 'cmpxchg16b' | 'ldxp/stxp' | 'casp';
}

interface Binary extends Platform {
  readonly supported: boolean;
  readonly protocol: Record<string, Record<string, number>>;
  connect(listener: () => void, useLibuv: boolean): unknown;
}

function load(): Binary {
  if (process.arch !== 'x64' && process.arch !== 'arm64') {
    throw new DwcasError(
      'ERR_UNSUPPORTED_PLATFORM',
      `dwcas needs x64 or arm64, not ${process.arch}`,
    );
  }
  let loaded: Binary;
  try {
    loaded = require('node-gyp-build')(join(__dirname, '..', '..'));
  } catch (cause) {
    throw new DwcasError(
      'ERR_LOAD_FAILED',
      `The dwcas binary did not load: ${(cause as Error).message}\n` +
        'To build it from source, install Python and a C++20 compiler and run ' +
        '"npm rebuild dwcas --build-from-source".',
      { cause },
    );
  }
  if (!loaded.supported)
    throw new DwcasError('ERR_UNSUPPORTED_PLATFORM', 'This CPU has no CMPXCHG16B');
  return loaded;
}

export const binary: Binary = load();

/** The architecture and instruction in use. */
export const platform: Platform = Object.freeze({
  arch: binary.arch,
  instruction: binary.instruction,
});
