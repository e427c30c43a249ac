import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { decode } from 'fast-png';
import { beforeAll, describe, expect, it } from 'vitest';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { writeSimulatedScene } from '../../src/simulation/scenes.js';
import { readManifest } from '../../src/sinks/published.js';
import { FolderStore } from '../../src/store/folder.js';
import { seededRandom } from '../../src/util/random.js';
import { meaninglessName } from '../../src/util/scratch.js';
import { BIN, start, tryVerdure, verdure } from '../support/cli.js';
import { temporaryFolder } from '../support/environment.js';
import { emptyStore, simulate, snapshot, TILE } from '../support/tiles.js';

const DATES = datesBetween('terra', '2020-01-01', '2021-12-31');
const landscape = new Landscape({ width: 40, height: 24 });
const replayArguments = (folder, store) => ['replay', folder, '--out', store.location, '--from', '2021-01-01'];
const replay = (folder, store) => verdure(...replayArguments(folder, store));

async function download(dates) {
  const folder = temporaryFolder();
  await simulate(landscape, dates, { folder });
  return folder;
}

/** The files of all the dates, which no test changes, and what one undisturbed run makes of them. */
let everything, undisturbed;

beforeAll(async () => {
  const root = join(tmpdir(), `verdure-test-${meaninglessName()}`);
  const store = new FolderStore(join(root, 'store'));
  mkdirSync((everything = join(root, 'downloads')), { recursive: true });
  for (const date of DATES) await writeSimulatedScene(everything, landscape, date);
  await replay(everything, store);
  undisturbed = await snapshot(store);
  return () => rmSync(root, { recursive: true });
});

describe('replay', () => {
  it('processes only the dates added to a folder, and ends with the bytes of one run', async () => {
    const [folder, store] = [await download(DATES.slice(0, -2)), emptyStore()];
    await replay(folder, store);
    expect(await replay(folder, store)).toContain('already up to date');
    await simulate(landscape, DATES.slice(-2), { folder });
    expect(await replay(folder, store)).toContain('published 2 new dates (2021-12-03 to 2021-12-19) and 12 revisions');
    expect(await snapshot(store)).toEqual(undisturbed);
  });

  it('resumes to the same bytes after being killed again and again', async () => {
    const [folder, store, random] = [everything, emptyStore(), seededRandom(2)];
    const env = { TMPDIR: temporaryFolder() };
    let kills = 0;
    for (const generation of [1, 4, 7, 10, 13, 16]) {
      const { child, ended } = start(process.execPath, [BIN, ...replayArguments(folder, store)], { env });
      while (child.exitCode === null && ((await readManifest(store, TILE))?.generation ?? 0) < generation)
        await sleep(5);
      await sleep(random.below(30));
      child.kill('SIGKILL');
      if ((await ended).signal === 'SIGKILL') kills++;
    }
    expect(kills).toBeGreaterThan(3);
    await start(process.execPath, [BIN, ...replayArguments(folder, store)], { env }).ended;
    expect(await snapshot(store)).toEqual(undisturbed);
    expect(readdirSync(env.TMPDIR)).toEqual([]);
  });

  it('gives the bytes of one run when two processes share a store', async () => {
    const [folder, store] = [everything, emptyStore()];
    await Promise.all([replay(folder, store), replay(folder, store)]);
    expect(await snapshot(store)).toEqual(undisturbed);
  });
});

describe('a fault', () => {
  const faults = {
    'a truncated file': async (folder) => {
      const [path] = await writeSimulatedScene(folder, landscape, '2021-02-02');
      truncateSync(path, statSync(path).size - 400);
      return /A2021033.*NDVI\.tif.*(truncated|cut short)/;
    },
    'a mismatched grid': async (folder) => {
      await writeSimulatedScene(folder, new Landscape({ width: 40, height: 25 }), '2021-02-02');
      return /A2021033.* is 40 x 25 .* is 40 x 24/;
    },
    'an undated file': async (folder) => {
      const dated = readdirSync(folder).find((name) => name.includes('NDVI'));
      writeFileSync(join(folder, 'MOD13Q1_NDVI.tif'), readFileSync(join(folder, dated)));
      return /MOD13Q1_NDVI\.tif.* date/;
    },
  };

  it.each(Object.keys(faults))('such as %s ends in one line, with the store as it was', async (fault) => {
    const [folder, store] = [await download(DATES.slice(20, 25)), emptyStore()];
    await replay(folder, store);
    const [before, cause] = [await snapshot(store), await faults[fault](folder)];
    const { status, stderr } = await tryVerdure(...replayArguments(folder, store));
    expect([status, stderr.trim().split('\n')]).toEqual([2, [expect.stringMatching(cause)]]);
    expect(await snapshot(store)).toEqual(before);
  });

  it('such as an empty folder is named, and no store is made', async () => {
    const [folder, store] = [temporaryFolder(), emptyStore()];
    const { status, stderr } = await tryVerdure('reconstruct', folder, '--out', store.location);
    expect([status, stderr.trim().split('\n')]).toEqual([2, [expect.stringContaining(folder)]]);
    expect(readdirSync(store.location)).toEqual([]);
  });

  it.for(['store', 'scratch space'])(
    'such as a full disk under the %s ends in one line, and loses nothing',
    async (part, context) => {
      const [folder, store, small] = [everything, emptyStore(), temporaryFolder()];
      const mount = [
        '--map-root-user',
        '--mount',
        'sh',
        '-c',
        'mount -t tmpfs -o size=$1 tmpfs "$2" && shift 2 && "$@"',
        'sh',
      ];
      const probe = await start('unshare', [...mount, '4k', small, 'true']).ended.catch(() => undefined);
      context.skip(probe?.status !== 0, 'this system lets no user mount a small disk');
      // The disk ends with its namespace, so what was written to it is copied out first.
      const [size, script] =
        part === 'store'
          ? ['400k', '"$@" --out "$SMALL"; status=$?; cp -r "$SMALL/." "$STORE"; exit $status']
          : ['20k', 'TMPDIR="$SMALL" "$@" --out "$STORE"'];
      const command = ['sh', '-c', script, 'sh', process.execPath, BIN, 'replay', folder, '--from', '2021-01-01'];
      const env = { SMALL: small, STORE: store.location };
      const { status, stderr } = await start('unshare', [...mount, size, small, ...command], { env }).ended;
      expect([status, stderr.trim().split('\n')]).toEqual([1, [expect.stringMatching(`${small}.*the disk is full`)]]);
      await replay(folder, store);
      expect(await snapshot(store)).toEqual(undisturbed);
    },
  );

  it.each([
    [['--method', 'magic'], 'There is no method "magic"'],
    [['--option', 'patch=99'], 'option patch must be'],
    [['--option', 'pacth=8'], 'has no option "pacth"'],
    [['--workers', '0'], 'Give a whole number from 1'],
    [['--from', '2021-02-30'], 'YYYY-MM-DD'],
    [['--tile', '../up'], 'cannot be a tile id'],
    [['--out', 'filled.tif'], 'names a store, not an image'],
    [['--out', BIN], 'is a file, but a store is a folder'],
  ])('such as the flag %j is bad usage', async (flags, cause) => {
    const { status, stderr } = await tryVerdure(
      'replay',
      await download([DATES[0]]),
      '--out',
      temporaryFolder(),
      ...flags,
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  });
});

describe('demo', () => {
  it('beats the cloudy observations, finds the drought and, outside it, only the clearing, and draws the picture', async () => {
    const out = temporaryFolder();
    const printed = await verdure('demo', '--out', out);
    const error = (label) => Number(new RegExp(`${label} +([\\d.]+)`).exec(printed)[1]);
    expect(error('as first published')).toBeLessThan(error('as observed') / 5);
    expect(error('after revision')).toBeLessThan(error('as first published'));
    expect(printed.match(/(loss|gain) of \d+ ha from [\d-]{7}/g)).toEqual([expect.stringMatching(/^loss .* 2024-06$/)]);
    expect(printed).toMatch(/Campo Seco has [1-9]\d* confirmed alert/);
    expect(decode(readFileSync(join(out, 'before-after.png'))).width).toBeGreaterThan(1000);
  });
});
