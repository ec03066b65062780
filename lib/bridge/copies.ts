// The errors for an object that belongs to an incompatible copy of the package.
import { describe } from '../arguments.js';
import { DwcasError } from '../errors.js';
import { binary } from './binary.js';
import { version } from './stamp.js';

function incompatible(subject: string, owner: string): DwcasError {
  return new DwcasError(
    'ERR_INCOMPATIBLE_VERSION',
    `${subject} belongs to ${owner}. This copy (${version}) has another layout, so the ` +
      'two cannot share objects. Install one version; "npm ls dwcas" shows who needs each',
  );
}

export function nameRefused(name: string): DwcasError {
  // Its owner may have let it go since the refusal.
  const owner = binary.otherOwnerOfName(name) ?? 'another copy of dwcas';
  return incompatible(`The name ${describe(name)}`, owner);
}

export function refuseForeignToken(token: string): void {
  const owner = binary.otherOwnerOfToken(token);
  if (owner !== undefined) throw incompatible('The handle', owner);
}
