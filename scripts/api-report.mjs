// Writes a report of each entry point's declarations to api/, with API Extractor.
// Usage: node scripts/api-report.mjs [--check]     With --check, it fails if a report would change.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import './support.mjs';

const [REPORTS, DRAFTS] = ['api', 'build-api'];
const { check } = parseArgs({ options: { check: { type: 'boolean' } } }).values;

const entries = Object.entries(JSON.parse(readFileSync('package.json')).exports)
  .filter(([, conditions]) => conditions.require)
  .map(([path, { require }]) => [path === '.' ? 'dwcas' : basename(path), require.types]);

function configure(name, types) {
  const ignored = { logLevel: 'none' };
  return ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: resolve(types),
      compiler: { tsconfigFilePath: resolve('tsconfig.json') },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve(REPORTS),
        reportTempFolder: resolve(DRAFTS),
        // Base classes and options are not exported by name, but users see their members.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: ignored },
        tsdocMessageReporting: { default: ignored },
      },
    },
  });
}

mkdirSync(REPORTS, { recursive: true });
for (const [name, types] of entries) {
  const { succeeded, apiReportChanged } = Extractor.invoke(configure(name, types), {
    localBuild: !check,
    messageCallback(message) {
      message.handled = message.logLevel !== 'error';
    },
  });
  const file = `${name}.api.md`;
  if (check && apiReportChanged) {
    const compared = [`${REPORTS}/${file}`, `${DRAFTS}/${file}`];
    spawnSync('git', ['--no-pager', 'diff', '--no-index', ...compared], { stdio: 'inherit' });
    console.error(`${REPORTS}/${file} is out of date. If the change is meant: npm run update:api`);
  } else if (succeeded) console.log(`${REPORTS}/${file} is up to date`);
  if (!succeeded) process.exitCode = 1;
}
