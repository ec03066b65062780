// Records in protocol/layout.json that someone has judged a change. See protocol/README.md.
//
// Usage: npm run update:layout -- same    builds before and after it can share objects
//        npm run update:layout -- raise   they cannot, so the layout number goes up
import { readFileSync, writeFileSync } from 'node:fs';
import { report } from './build/progress.mjs';
import { changedIn, takeFingerprints } from './layout/fingerprints.mjs';
import { LAYOUT_RECORD } from './protocol/model.mjs';
import { run } from './support.mjs';

await report(async () => {
  const [verdict] = process.argv.slice(2);
  if (verdict !== 'same' && verdict !== 'raise') throw new Error('Say "same" or "raise"');
  const recorded = JSON.parse(readFileSync(LAYOUT_RECORD, 'utf8'));
  const now = await takeFingerprints();
  const changed = changedIn(recorded.exact, now.exact);
  if (verdict === 'same' && changed.length > 0)
    throw new Error(`The layout number must be raised, for a change of ${changed.join(' and ')}`);
  const number = recorded.number + (verdict === 'raise' ? 1 : 0);
  writeFileSync(LAYOUT_RECORD, `${JSON.stringify({ number, ...now }, null, 2)}\n`);
  await run([process.execPath, 'scripts/generate-protocol.mjs']);
});
