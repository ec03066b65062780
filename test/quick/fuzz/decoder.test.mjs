// Damaged bytes give a value or a catchable error. DWCAS_TEST_SCALE lengthens the run.
import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { seeded } from '../../support/random.mjs';
import { scaled } from '../../support/threads.mjs';
import { awkward } from '../../support/values.mjs';

const require = createRequire(import.meta.url);
const { Decoder } = require('../../../dist/encoding/decoder.js');
const { Encoder } = require('../../../dist/encoding/encoder.js');

it('decodes damaged values, or throws', () => {
  const { below, pick } = seeded(1);
  const encoder = new Encoder(Buffer.alloc(2 ** 16));
  const samples = Object.values(awkward).map((value) => {
    for (let i = 0; i < 9; i++) encoder.encode(value, 2 ** 16); // Until its shapes are known.
    return Buffer.from(encoder.bytes.subarray(0, encoder.length));
  });
  const outcomes = { decoded: 0, refused: 0 };
  for (let run = 0; run < scaled(60_000); run++) {
    const bytes = Buffer.concat([pick(samples), pick(samples).subarray(below(50))]);
    for (let damage = 1 + below(4); damage > 0; damage--)
      bytes[below(Math.min(bytes.length, pick([20, 200, 2000])))] = pick([
        below(32),
        below(256),
        255,
      ]);
    try {
      const length = pick([bytes.length, below(bytes.length)]);
      new Decoder(bytes.subarray(0, length)).decode(length);
      outcomes.decoded++;
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      outcomes.refused++;
    }
  }
  expect(Math.min(outcomes.decoded, outcomes.refused)).toBeGreaterThan(scaled(3000));
  expect(Object.keys(Object.prototype)).toEqual([]);
});
