// Time and memory for simulated point series: node bench/points.js [SITES] [reconstruct|replay]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ranOnPoints } from '#dist/cli/points/route.js';
import { datesBetween } from '#dist/raster/calendar.js';
import { hashToUnit } from '#dist/util/random.js';

const [sites = 2000, command = 'reconstruct'] = process.argv.slice(2);
const dates = datesBetween('terra', '2001-01-01', '2020-12-31');
const rowOf = (site, date, t) => {
  const value = 6000 - 2000 * Math.cos((2 * Math.PI * t) / 23) + 600 * hashToUnit(site, t, 0);
  return `site ${site},${date},${Math.round(value)},${hashToUnit(site, t, 1) < 0.25 ? 3 : 0}\n`;
};

const folder = mkdtempSync(join(tmpdir(), 'verdure-bench-'));
try {
  const input = join(folder, 'sites.csv');
  const series = Array.from({ length: sites }, (_, site) => dates.map((date, t) => rowOf(site, date, t)).join(''));
  writeFileSync(input, `site,date,NDVI,SummaryQA\n${series.join('')}`);
  const before = process.cpuUsage();
  await ranOnPoints([input], { out: join(folder, 'out'), workers: 1 }, command === 'replay');
  const { user, system } = process.cpuUsage(before);
  const megabytes = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log(`${sites} sites of ${dates.length} dates: ${((user + system) / 1e6).toFixed(1)} CPU s, ${megabytes} MB`);
} finally {
  rmSync(folder, { recursive: true });
}
