// Rewrites the tables of docs/benchmarks/accuracy.md: VERDURE_DATA=FOLDER node bench/accuracy.js [PART...]
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { live, uncertainty } from './accuracy/live.js';
import { oracles } from './accuracy/oracles.js';
import { folding, methods, missed, patches, weights } from './accuracy/tables.js';
import { wfp } from './accuracy/wfp.js';
import { rankTable } from './swtsa/ranks.js';

const PAGE = resolve(import.meta.dirname, '../docs/benchmarks/accuracy.md');

/** Each part returns tables by name. A table replaces the text between `<!-- name -->` and `<!-- end -->`. */
const PARTS = {
  ranks: async () => ({ ranks: await rankTable() }),
  methods,
  missed,
  wfp,
  live,
  uncertainty,
  folding,
  patches,
  weights,
  oracles: async () => ({ oracles: await oracles() }),
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((part) => !Object.hasOwn(PARTS, part));
if (unknown) throw new Error(`There is no part "${unknown}". Choose from ${Object.keys(PARTS).join(', ')}.`);

for (const part of wanted) {
  const tables = await PARTS[part]();
  let page = readFileSync(PAGE, 'utf8');
  for (const [name, markdown] of Object.entries(tables)) {
    const place = new RegExp(`(?<=<!-- ${name} -->).*?(?=<!-- end -->)`, 's');
    if (!place.test(page)) throw new Error(`${PAGE} has no <!-- ${name} --> mark.`);
    page = page.replace(place, () => `\n\n${markdown}\n\n`);
  }
  writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}
console.error(`Rewrote the tables of ${PAGE}. Check that its text still agrees with them.`);
