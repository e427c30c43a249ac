import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { datesBetween } from '../../../src/raster/calendar.js';
import { Landscape } from '../../../src/simulation/landscape.js';
import { writeSimulatedScene } from '../../../src/simulation/scenes.js';
import { tryVerdure, verdure } from '../../support/cli.js';
import { temporaryFolder } from '../../support/environment.js';
import { DATES, FELLED, readCsv, simulatedRows, truthOf, writeTable } from './support.js';

const refusal = (message) => ({ status: 2, stderr: expect.stringMatching(message) });

describe('verdure reconstruct, on point series', () => {
  it('keeps observations, fills gaps, finds the felling, and says which column was which', async () => {
    const home = temporaryFolder();
    const rows = simulatedRows(['standing', 'felled', 'overcast', '=cmd|"../x"']);
    const said = await verdure('reconstruct', writeTable(join(home, 'plots.csv'), rows), '--out', join(home, 'out'));
    expect(said).toMatch(/value +from column "NDVI", times 0.0001\n +quality +from column "SummaryQA", as reliability/);
    expect(said).toContain('nothing to fill from: "overcast"');
    expect(readdirSync(join(home, 'out'))).toEqual(['plots.alerts.csv', 'plots.filled.csv']);

    const written = readCsv(home, 'out/plots.filled.csv');
    expect(written.map(({ site, date }) => [site, date])).toEqual(
      rows.map(({ site, date }) => [site.replace(/^=/, "'="), date]),
    );
    rows.forEach(({ site, date, value, flag }, at) => {
      const { filled, input, uncertainty, flag: why } = written[at];
      expect(+input).toBe(value / 10000);
      if (flag === 0) expect([+filled, why, uncertainty]).toEqual([value / 10000, '0', '0']);
      else if (site === 'overcast') expect([filled, why]).toEqual(['', '6']);
      else if (site === 'standing') expect(Math.abs(filled - truthOf(site, date))).toBeLessThan(0.04);
    });
    const [alert, ...others] = readCsv(home, 'out/plots.alerts.csv');
    const onset = rows.find(({ site, date, flag }) => site === 'felled' && date >= FELLED && flag === 0).date;
    expect([alert, others]).toMatchObject([{ site: 'felled', kind: 'loss', status: 'confirmed', onset }, []]);
  });

  it('gives a site the same rows alone as among a hundred on several threads', async () => {
    const home = temporaryFolder();
    const input = writeTable(join(home, 'many.csv'), simulatedRows(Array.from({ length: 100 }, (_, at) => `s${at}`)));
    await verdure('reconstruct', input, '--out', join(home, 'all.csv'), '--workers', 2);
    await verdure('reconstruct', input, '--out', join(home, 'one.csv'), '--tile', 's77');
    const all = readCsv(home, 'all.csv');
    expect(all).toHaveLength(100 * DATES.length);
    expect(readCsv(home, 'one.csv')).toEqual(all.slice(77 * DATES.length, 78 * DATES.length));
  });

  it("takes a download's folder: Terra with Aqua, files of the same name kept apart, and no unrelated files or its own results", async () => {
    const home = temporaryFolder();
    for (const [name, calendar] of Object.entries({ MOD13Q1: 'terra', MYD13Q1: 'aqua' })) {
      writeTable(
        join(home, `my-${name}-results.csv`),
        simulatedRows(['a'], datesBetween(calendar, '2020-01-09', '2020-12-31')),
      );
    }
    for (const year of ['x', 'y']) writeTable(join(home, year, 'plots.csv'), simulatedRows([year]));
    writeFileSync(join(home, 'request.csv'), 'ID,Latitude,Longitude\na,45.1,7.2\n');
    writeFileSync(join(home, 'README.md'), 'About this download');
    await verdure('reconstruct', home, '--out', join(home, 'out'));
    const names = readdirSync(join(home, 'out')).filter((name) => !name.includes('alerts'));
    expect(names).toEqual(['my-MxD13Q1-results.filled.csv', 'plots-2.filled.csv', 'plots.filled.csv']);
    expect(readCsv(home, 'out', names[0]).map(({ input_date }) => input_date)).toEqual(
      datesBetween('8-day', '2020-01-01', '2020-12-31'),
    );

    const { stderr } = await tryVerdure('reconstruct', home, '--out', join(home, 'all.csv'));
    expect(stderr).toMatch(/Left out: .*request.csv has no column of dates/);
    const files = new Set(readCsv(home, 'all.csv').map(({ file }) => file));
    expect([...files]).toEqual(
      ['my-MOD13Q1-results.csv', 'x/plots.csv', 'y/plots.csv'].map((name) => join(home, name)),
    );
  });

  it('never writes over an input', async () => {
    const home = temporaryFolder();
    const input = writeTable(join(home, 'plots.csv'), simulatedRows(['a']));
    const before = readFileSync(input, 'utf8');
    expect(await tryVerdure('reconstruct', input, '--out', input)).toMatchObject(refusal(/plots.csv is an input/));
    expect(readFileSync(input, 'utf8')).toBe(before);
  });

  it('leaves a CSV beside rasters alone, and does not make a store called x.csv', async () => {
    const home = temporaryFolder();
    writeTable(join(home, 'plots.csv'), simulatedRows(['a']));
    await writeSimulatedScene(home, new Landscape({ width: 8, height: 8, seed: 1 }), DATES[0]);
    const { tiles, skipped } = JSON.parse(await verdure('inspect', home, '--json'));
    expect([tiles.length, skipped[0].path]).toEqual([1, join(home, 'plots.csv')]);
    expect(await tryVerdure('reconstruct', home, '--out', join(home, 'x.csv'))).toMatchObject(
      refusal(/export --point/),
    );
  });
});

describe('verdure replay, on point series', () => {
  it.each(['st-tensor', 'swtsa'])('publishes by %s what it would have without the later rows', async (method) => {
    const home = temporaryFolder();
    const rows = simulatedRows(['felled']);
    const cut = rows.findLast(({ flag, date }) => flag === 3 && date < '2021-11').date;
    const replay = async (name, given) => {
      const input = writeTable(join(home, `${name}.csv`), given);
      await verdure('replay', input, '--out', join(home, 'out'), '--from', '2021-01-01', '--method', method);
      return readCsv(home, 'out', `${name}.filled.csv`).map((row) => ({ ...row, revised: undefined }));
    };
    const [whole, part] = [
      await replay('whole', rows),
      await replay(
        'part',
        rows.filter(({ date }) => date <= cut),
      ),
    ];
    expect(whole.map(({ date }) => date)).toEqual(DATES.slice(-23));
    expect(part).toEqual(whole.filter(({ date }) => date <= cut));
    expect(readCsv(home, 'out/whole.filled.csv').some(({ filled, revised }) => filled !== revised)).toBe(true);
    const confirmed_on = whole.find(({ alert }) => alert === '2').date;
    expect(readCsv(home, 'out/whole.alerts.csv')).toMatchObject([{ kind: 'loss', confirmed_on }]);
  });
});

describe('verdure inspect, on point series', () => {
  it('reports the columns and the sites, and warns of a guessed encoding', async () => {
    const input = join(temporaryFolder(), 'Plots.TXT');
    writeFileSync(input, 'Parcela;Fecha;NDVI;Lluvia\nRío;01/01/2020;0,5;3\nRío;17/01/2020;;0\n', 'latin1');
    expect(JSON.parse(await verdure('inspect', input, '--json')).tables).toMatchObject([
      {
        columns: { site: ['Parcela'], date: { columns: ['Fecha'] }, quality: null, unused: ['Lluvia'] },
        sites: [{ site: 'Río', calendar: 'terra', composites: 2, clear: 1 }],
        notes: [expect.stringContaining('Windows-1252')],
      },
    ]);
    expect(await tryVerdure('inspect', input, '--site-column', 'x')).toMatchObject(
      refusal(/no column "x" .* It has "Parcela"/),
    );
  });
});
