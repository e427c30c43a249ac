import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readManifest } from '#dist/sinks/published.js';
import { FolderStore } from '#dist/store/folder.js';
import { tryVerdure } from '../support/cli.js';
import { temporaryFolder } from '../support/environment.js';
import { field, forest, monitor } from './series.js';
import { download, load, refusal } from './support.js';

const DAYS = ['001', '017', '033', '049', '065', '081', '097'];
const name = (layer, day) => `MOD13Q1_${layer}_2020_${day}.tif`;

function series(context, changes = {}) {
  const rasters = DAYS.flatMap((day, t) => [
    [name('NDVI', day), field(t, forest, { options: ['COMPRESS=DEFLATE'] })],
    [name('Rely', day), field(t, () => 0)],
  ]);
  return download(context, { ...Object.fromEntries(rasters), ...changes });
}

/** Spoil the compressed pixels, which lie at the end. The file still opens. */
const spoil = (path) => writeFileSync(path, readFileSync(path).fill(0xff, 700));

test('files that are cut, misdated, misplaced or spoilt are listed, the rest is done, and the exit code is 3', async (context) => {
  const folder = series(context, {
    [name('NDVI', '018')]: field(0, forest),
    [name('NDVI', '049')]: [1, 2],
    [name('Rely', '049')]: [0, 0],
  });
  writeFileSync(join(folder, name('Rely', '017')), 'II*\0');
  spoil(join(folder, name('NDVI', '065')));
  const out = temporaryFolder();
  const run = (...flags) =>
    tryVerdure('reconstruct', folder, '--out', out, '--method', 'linear', '--workers', 1, ...flags);

  expect(await run()).toMatchObject({ status: 2, stderr: expect.stringMatching(/Rely_2020_017.*--skip-bad/) });
  const { status, stderr } = await run('--skip-bad');
  expect(status, stderr).toBe(3);
  const listed = [...stderr.matchAll(/^Set aside: \S*MOD13Q1_(\w+)\.tif/gm)].map(([, file]) => file);
  expect(listed.sort()).toEqual(['NDVI_2020_017', 'NDVI_2020_018', 'NDVI_2020_049', 'NDVI_2020_065', 'Rely_2020_017']);
  const { composites } = await readManifest(new FolderStore(out), 'area');
  expect(composites.map(({ scenes }) => scenes.length)).toEqual([1, 0, 1, 0, 0, 1, 1]);
});

test('a refusal at decoding names the option too', async (context) => {
  const folder = series(context);
  spoil(join(folder, name('NDVI', '065')));
  await expect(monitor().archive(folder, { skipBad: false })).rejects.toThrow(/NDVI_2020_065.*--skip-bad/);
});

test('a fault of the whole series is still refused, and a sound one leaves nothing out', async (context) => {
  const bytes = Object.fromEntries(DAYS.map((day) => [`ndvi_2020_${day}.tif`, { values: [50], type: 'Byte' }]));
  expect(await refusal(download(context, bytes), { skipBad: true })).toMatch(/holds bytes.*--scale[^-]*--offset[^-]*$/);
  expect((await load(series(context), { skipBad: true })).bad).toBeUndefined();
});
