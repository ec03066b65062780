// The errors for an object that belongs to an incompatible copy of the package.
import { describe } from '../arguments.js';
import { DwcasError } from '../errors.js';
import { binary } from './binary.js';
import { version } from './stamp.js';

function incompatible(subject: string, rival: string): DwcasError {
  return new DwcasError(
    'ERR_INCOMPATIBLE_VERSION',
    `${subject} belongs to ${rival}. This copy (${version}) was built from other sources, so the ` +
      'two cannot share objects. Install one version; "npm ls dwcas" shows who needs each',
  );
}

export function nameRefused(name: string): DwcasError {
  // Its owner may have let it go since the refusal.
  const rival = binary.rivalWithName(name) ?? 'another copy of dwcas';
  return incompatible(`The name ${describe(name)}`, rival);
}

export function refuseForeignToken(token: string): void {
  const rival = binary.rivalWithToken(token);
  if (rival !== undefined) throw incompatible('The handle', rival);
}
