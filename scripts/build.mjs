// Brings a checkout up to date, and does nothing that is already done.
//
// Usage: node scripts/build.mjs [target...]
//   dwcas    the addon and dist, after the packages that building needs. This is the default
//   dist     the same without the addon
//   FOLDER   the packages that FOLDER/packages lists, as for test or bench
import './support.mjs';
import { report } from './build/progress.mjs';
import { build } from './build/targets.mjs';

await report(() => build(process.argv.length > 2 ? process.argv.slice(2) : ['dwcas']));
