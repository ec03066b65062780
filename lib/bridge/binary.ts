// Loads the native binary, and introduces it to any other copies in the process.
import { DwcasError } from '../errors.js';
import { loadFailure } from './advice.js';
import { LAYOUT, PROTOCOL_DIGEST, Status } from './generated/constants.js';
import { version } from './stamp.js';

/** What dwcas runs on. */
export interface Platform {
  /** The CPU architecture. */
  readonly arch: 'x64' | 'arm64';
  /** The instruction behind every 128-bit compare-and-swap. */
  readonly instruction: 'cmpxchg16b' | 'ldxp/stxp' | 'casp';
}

interface Binary extends Platform {
  readonly supported: boolean;
  readonly protocol: string;
  registerCopy(layout: string, label: string): Status;
  connect(listener: (changed: string) => void, useLibuv: boolean): unknown;
  /** The label of the incompatible copy that has an object of that name, if there is one. */
  otherOwnerOfName(name: string): string | undefined;
  /** The label of the incompatible copy that has an object with that token, if there is one. */
  otherOwnerOfToken(token: string): string | undefined;
}

function registerCopy(loaded: Binary, file: string): void {
  const status = loaded.registerCopy(`layout ${LAYOUT}`, `dwcas ${version} at ${file}`);
  if (status === Status.Incompatible) {
    throw new DwcasError(
      'ERR_INCOMPATIBLE_VERSION',
      `This process has loaded ${file} for another version of dwcas than ${version}. ` +
        'Restart it after an upgrade, and give each version a binary of its own',
    );
  }
  if (status !== Status.Ok)
    throw new DwcasError('ERR_LOAD_FAILED', 'The system refused to list the loaded libraries');
}

function load(): Binary {
  if (process.arch !== 'x64' && process.arch !== 'arm64') {
    throw new DwcasError(
      'ERR_UNSUPPORTED_PLATFORM',
      `dwcas needs x64 or arm64, not ${process.arch}`,
    );
  }
  let file: string;
  let loaded: Binary;
  try {
    // Required here because, in an ES module bundle, even Node's own modules may fail to load.
    const locator: typeof import('./locate.js') = require('./locate.js');
    file = locator.locate();
    loaded = locator.requireFile(file) as Binary;
    // A binary that is shipped apart from its facade can be left behind by an upgrade.
    if (loaded.protocol !== PROTOCOL_DIGEST)
      throw new Error(
        `${file} was not built for dwcas ${version}, or was loaded before an upgrade`,
      );
  } catch (cause) {
    throw loadFailure(cause as Error);
  }
  if (!loaded.supported)
    throw new DwcasError('ERR_UNSUPPORTED_PLATFORM', 'This CPU has no CMPXCHG16B');
  registerCopy(loaded, file);
  return loaded;
}

export const binary: Binary = load();

/** The architecture and instruction in use. */
export const platform: Platform = Object.freeze({
  arch: binary.arch,
  instruction: binary.instruction,
});
