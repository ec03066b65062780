// What `open` does when the object exists with other options than those that it was given.
import { describe } from '../arguments.js';
import { DwcasError } from '../errors.js';
import { warnOnce } from '../warnings.js';
import type { Member, ObjectSpec } from './member.js';

type Values = ObjectSpec['settings'];

/** The options of a class that can change while an object is in use. */
export interface LiveOptions {
  read(slot: number): Values;
  write(slot: number, wanted: Values): void;
}

/** One call of `open`. */
export interface Request {
  readonly name: string;
  readonly kind: string;
  /** With the defaults filled in. */
  readonly wanted: Values;
  /** The options as they were given. */
  readonly given: Partial<Record<string, unknown>>;
  readonly reconfigure: boolean;
}

// The caller's code would not work with these differences, whatever it has asked for.
function isEssential(option: string, wanted: unknown): boolean {
  return option === 'algorithm' || (option === 'leases' && wanted === true);
}

/** Throws `ERR_OPTIONS_CONFLICT`, having changed nothing, or else applies what the request may. */
export function reconcile(member: Member, live: LiveOptions | undefined, request: Request): void {
  const { name, kind, wanted, given, reconfigure } = request;
  const conflict = (option: string, actual: unknown, asked: unknown): DwcasError =>
    new DwcasError(
      'ERR_OPTIONS_CONFLICT',
      `${describe(name)} exists with ${option} ${actual}, not ${asked}`,
    );
  if (member.settings.kind !== kind) throw conflict('kind', member.settings.kind, kind);

  const changeable = live?.read(member.slot) ?? {};
  const actual: Values = { ...member.settings, ...changeable };
  const differing = Object.keys(wanted).filter(
    (option) => given[option] !== undefined && actual[option] !== wanted[option],
  );
  const refused = differing.find((option) => !reconfigure || isEssential(option, wanted[option]));
  if (refused !== undefined) throw conflict(refused, actual[refused], wanted[refused]);
  if (!reconfigure) return;

  live?.write(member.slot, wanted);
  const kept = differing
    .filter((option) => !(option in changeable))
    .map((option) => `${option} ${actual[option]}, not ${wanted[option]}`);
  if (kept.length === 0) return;
  warnOnce(
    'DWCAS_OPTION_KEPT',
    `The ${kind} ${describe(name)} keeps ${kept.join(', and ')}. That cannot change while anything is attached to it`,
  );
}
