// npm's `prepare` script. It runs inside `npm install` and `npm pack`, so it must install nothing.
import './support.mjs';
import { library } from './build/library.mjs';
import { report, showProgress } from './build/progress.mjs';
import { writeStamp } from './build/stamp.mjs';
import { isFresh, perform } from './build/step.mjs';

await report(async () => {
  if (!isFresh(library))
    await showProgress([library.title], (track) => track(library.title, perform(library)));
  writeStamp();
});
