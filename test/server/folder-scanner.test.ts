import { appendFileSync, renameSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FolderScanner } from '../../src/server/channels/folder-scanner.js';
import { temporaryFolder } from '../support/environment.js';

const SETTLE = 10;
const name = (day, layer, tile = 'h08v06') => `MOD13Q1.A2022${day}.${tile}.061.2023001000000.${layer}.tif`;

function watch() {
  const folder = temporaryFolder();
  const scanner = new FolderScanner(folder, SETTLE, () => false);
  return {
    folder,
    grow: (...names) => names.forEach((each) => appendFileSync(join(folder, each), 'x')),
    at: async (time) => (await scanner.scan(time)).map(({ files }) => files.map((path) => basename(path))),
  };
}

describe('the folder scanner', () => {
  it('reports files once, by tile and in date order, after they have stopped changing', async () => {
    const { grow, at } = watch();
    const groups = [[name('001', 'NDVI'), name('001', 'QA')], [name('001', 'NDVI', 'h09v06')], [name('017', 'NDVI')]];
    grow(...groups.flat().reverse(), '.hidden');
    expect([await at(0), await at(9), await at(10), await at(30)]).toEqual([[], [], groups, []]);
  });

  it('waits for a layer that is still growing, while other dates go ahead', async () => {
    const { grow, at } = watch();
    grow(name('001', 'NDVI'), name('001', 'QA'), name('017', 'NDVI'));
    await at(0);
    grow(name('001', 'QA'));
    expect(await at(10)).toEqual([[name('017', 'NDVI')]]);
    expect(await at(20)).toEqual([[name('001', 'NDVI'), name('001', 'QA')]]);
  });

  it('leaves out a stalled partial download, and reports again when it is complete', async () => {
    const { folder, grow, at } = watch();
    grow(name('001', 'NDVI'), `${name('001', 'QA')}.part`);
    await at(0);
    expect(await at(10)).toEqual([[name('001', 'NDVI')]]);
    renameSync(join(folder, `${name('001', 'QA')}.part`), join(folder, name('001', 'QA')));
    expect([await at(11), await at(21)]).toEqual([[], [[name('001', 'NDVI'), name('001', 'QA')]]]);
  });
});
