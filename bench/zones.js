// Checks of zone figures and of the outlook on real data, and their cost. See docs/guide/zones.md.
import { withScratch } from '../dist/util/scratch.js';
import { mohinora, provinces } from './zones/agreement.js';
import { cost } from './zones/cost.js';
import { kenya, live } from './zones/outlook.js';

const PARTS = { provinces, mohinora, kenya, live, cost };
const [name, ...args] = process.argv.slice(2);
if (!Object.hasOwn(PARTS, name)) throw new Error(`Give one of ${Object.keys(PARTS).join(', ')}.`);
console.table(await withScratch((folder) => PARTS[name](folder, ...args)));
