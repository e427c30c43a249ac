import { describe, expect, it } from 'vitest';
import { readPoints } from '../../../src/points/read/read.js';
import { datesBetween, dayOfYear, fromDay } from '../../../src/raster/calendar.js';
import { Flag, NODATA } from '../../../src/raster/cube.js';

const read = (lines, options = {}) => readPoints(lines.join('\n'), 'in.csv', options);

/** Each row as "site date value flag". */
const rowsOf = (lines, options = {}) =>
  [...read(lines, options).sites].flatMap(([site, { days, values, flags }]) =>
    days.map((day, at) => `${site} ${fromDay(day)} ${values[at]} ${flags[at]}`),
  );
const only = (lines, options = {}) => [...read(lines, options).sites.values()][0];
const datesOf = (cells, header = 'time') =>
  only([`${header},ndvi`, ...cells.map((cell) => `${cell},0.5`)]).days.map(fromDay);

const [A, B, C] = ['2020-01-01', '2020-01-17', '2020-02-02'];
const TWO_SITES = [
  `a ${A} 1100 0`,
  `a ${B} 1200 0`,
  `a ${C} 1300 0`,
  `b ${A} 2100 0`,
  `b ${B} 2200 0`,
  `b ${C} 2300 0`,
];
const long = (header, rowOf) => [
  header,
  ...['a', 'b'].flatMap((site, s) => [A, B, C].map((date, t) => rowOf(site, date, 1100 + 1000 * s + 100 * t, s, t))),
];

describe('the shape of a table', () => {
  it.each(
    Object.entries({
      'a row for each site and date': long('Site,Date,NDVI', (site, date, value) => `${site},${date},${value}`),
      'sites named in another language': long('Fläche;Datum;Wert', (site, date, value) => `${site};${date};0,${value}`),
      "R's row names": long(
        '"site" "date" "ndvi"',
        (site, date, value, s, t) => `"${3 * s + t}" "${site}" ${date} ${value}`,
      ),
      "Earth Engine's table export": long(
        'system:index,date,mean,name,.geo',
        (site, date, value, s) => `${date.replaceAll('-', '_')}_${s},${date},${value}.2,${site},"{""type"":""Point""}"`,
      ),
      "Earth Engine's chart export": [
        'system:time_start,a,b',
        '"Jan 1, 2020","1,100","2,100"',
        '"Jan 17, 2020","1,200","2,200"',
        '"Feb 2, 2020","1,300","2,300"',
      ],
      'a column for each date': ['plot,X2020.01.01,X2020.01.17,X2020.02.02', 'a,.11,.12,.13', 'b,.21,.22,.23'],
      'a column for each date and layer': [
        'name,2020_01_01_NDVI,2020_01_01_SummaryQA,2020_01_17_NDVI,2020_01_17_SummaryQA,2020_02_02_NDVI,2020_02_02_SummaryQA',
        'a,1100,0,1200,0,1300,0',
        'b,2100,0,2200,0,2300,0',
      ],
      'a row for each layer': long(
        'site,band,units,calendar_date,value',
        (site, date, value) =>
          `${site},250m_16_days_NDVI,ratio,${date},${value}\n${site},250m_16_days_pixel_reliability,rank,${date},0`,
      ),
    }),
  )('may be %s', (_, lines) => expect(rowsOf(lines)).toEqual(TWO_SITES));

  it('may have no header, or one of site numbers', () => {
    expect(rowsOf([`${A},0.11`, `${B},0.12`])).toEqual([`in ${A} 1100 0`, `in ${B} 1200 0`]);
    expect([...read(['date,7,8', `${A},0.11,0.21`, `${B},0.12,0.22`]).sites.keys()]).toEqual(['7', '8']);
  });

  it('keeps a site whose name sounds like a band, or whose column is empty', () => {
    const { sites } = read(['date,Green Valley,Red River,Lake', `${A},0.11,0.21,`, `${B},0.12,0.22,`]);
    expect([...sites.keys()]).toEqual(['Green Valley', 'Red River', 'Lake']);
  });

  it('may be thousands of dates wide', () => {
    const dates = datesBetween('8-day', '2000-01-01', '2024-12-31');
    const lines = [
      ['site', ...dates.map((date) => `${date}_NDVI`)],
      ...['a', 'b'].map((site) => [site, ...dates.map(() => 0.4321)]),
    ];
    expect(read(lines.map(String)).sites.get('b').days.map(fromDay)).toEqual(dates);
  });

  it('is read in parts that lose no row, and keep count of the lines', () => {
    const note = `"${'x'.repeat(500)}\n${'y'.repeat(500)}"`;
    const lines = [
      'site,date,ndvi,note',
      ...Array.from({ length: 4800 }, (_, at) => `s${at >> 1},${[A, B][at % 2]},0.5,${note}`),
    ];
    expect(rowsOf(lines)).toHaveLength(4800);
    expect(() => read([...lines, `s1,${C},oops,`])).toThrow('in.csv line 9602, column "ndvi": "oops" is not a number');
  });
});

describe('sites', () => {
  const sitesOf = (lines, options = {}) => [...read(lines, options).sites.keys()];

  it("are told apart by their coordinates when the id is the image's", () => {
    const lines = long(
      'id,longitude,latitude,time,NDVI',
      (_, date, value, s) => `${date},-7.${s},45,${Date.parse(date)},${value}`,
    );
    expect(sitesOf(lines)).toEqual(['latitude 45 / longitude -7.0', 'latitude 45 / longitude -7.1']);
  });

  it('include the category when it is needed', () => {
    expect(sitesOf(long('Category,ID,Date,NDVI', (site, date, value) => `${site},1,${date},${value}`))).toEqual([
      '1 / a',
      '1 / b',
    ]);
  });

  it('are neither row numbers nor satellites', () => {
    expect(
      sitesOf(long('id,satellite,date,NDVI', (site, date, value, s, t) => `${3 * s + t},${site},${date},${value}`)),
    ).toEqual(['in']);
  });

  it('may be called #1, though other such lines are comments', () => {
    expect(sitesOf(['plot,date,ndvi', `#1,${A},0.5`, '# resurveyed', `#1,${B},0.5`])).toEqual(['#1']);
  });

  it('follow the flags', () => {
    const lines = long('site,date,NDVI,greenness', (site, date, value) => `${site},${date},${value},0.9`);
    expect(sitesOf(lines, { siteColumn: ['none'] })).toEqual(['in']);
    expect(only(lines, { valueColumn: ['GREENNESS'], dateColumn: ['2'] }).values).toEqual([9000, 9000, 9000]);
  });
});

describe('dates', () => {
  const terra = datesBetween('terra', '2003-11-01', '2005-02-01');

  it.each([2, 3, 12])('may be the decimal years of an R series of 23 a year, to %i places', (places) => {
    const years = terra.map((date) => (+date.slice(0, 4) + (dayOfYear(date) - 1) / 16 / 23).toFixed(places));
    expect(datesOf(years)).toEqual(terra);
  });

  it.each([2, 3, 12])('may be the share of the year that has passed, to %i places', (places) => {
    const share = (date) => (dayOfYear(date) - 1) / (date.startsWith('2004') ? 366 : 365);
    expect(datesOf(terra.map((date) => (+date.slice(0, 4) + share(date)).toFixed(places)))).toEqual(terra);
  });

  it('may be irregular decimal years, months, days of the year or spreadsheet serials', () => {
    expect(datesOf(['2001.0301', '2001.4986', '2001.9973'])).toEqual(['2001-01-12', '2001-07-02', '2001-12-31']);
    expect(datesOf(['2001', '2001.083', '2001.167'])).toEqual(['2001-01-01', '2001-02-01', '2001-03-01']);
    expect(datesOf(['2020.001', '2020.017'])).toEqual([A, B]);
    expect(datesOf(['43831', '43847'])).toEqual([A, B]);
    expect(datesOf(['2020.0,1.0', '2020.0,366.0'], 'yr,DayOfYear')).toEqual([A, '2020-12-31']);
    expect(datesOf(['2020,1,17', '2020,2,29'], 'Year,Month,Day')).toEqual([B, '2020-02-29']);
  });

  it('are not those of sowing or of processing', () => {
    expect(datesOf([`2019-05-01,2021-01-01,${A}`, `2019-05-01,2021-01-02,${B}`], 'sown,proc_date,when')).toEqual([
      A,
      B,
    ]);
  });
});

describe('values and flags', () => {
  const column = (header, cells, options = {}) =>
    only([`date,${header}`, ...cells.map((cell, at) => `${fromDay(18262 + at)},${cell}`)], options);

  it('take NDVI before EVI, unless told', () => {
    expect(column('EVI,NDVI_sd,NDVI_mean', ['0.3,0.01,0.6']).values).toEqual([6000]);
    expect(column('EVI,NDVI', ['0.3,0.6'], { index: 'evi' }).values).toEqual([3000]);
    expect(read(['date,evi', `${A},0.3`]).index).toBe('evi');
  });

  it('count fills, even in a scaled column, as missing', () => {
    const { values, flags } = column('NDVI', ['0.5', '-3000', '-0.3', 'NA', '-9999', '0.25'], { nodata: 0.25 });
    expect(values).toEqual([5000, ...Array(5).fill(NODATA)]);
    expect(flags).toEqual([Flag.good, ...Array(5).fill(Flag.missing)]);
  });

  it.each([
    ['SummaryQA', [0, 1, 2, 3, -1], {}],
    ['VI_Quality', [2112, '"2,185"', 18449, 2062, 65535], {}],
    ['QA', [2112, 2185, 18449, 2062, 65535], { product: 'MOD13Q1' }],
    ['pixel_reliability', [2, 4, 8, 9, 11], {}],
    ['QA_PIXEL', [21824, 22080, 30048, 22280, 1], {}],
    ['quality', ['Good', '', 'Snow/ice', 'cloudy', 'missing'], {}],
    ['classes', [4, 7, 11, 9, 0], { qualityColumn: 'classes', qualityKind: 'scl' }],
  ])('read good, marginal, snow, cloud and missing from %s', (name, codes, options) => {
    expect(
      column(
        `NDVI,${name}`,
        codes.map((code) => `0.5,${code}`),
        options,
      ).flags,
    ).toEqual([0, 1, 2, 3, 4]);
  });

  it("join Terra's column and Aqua's, each with its own flags", () => {
    const header = 'date,MOD13Q1_NDVI,MOD13Q1_pixel_reliability,MYD13Q1_NDVI,MYD13Q1_pixel_reliability';
    expect(rowsOf([header, `${A},0.1,0,0.2,3`])).toEqual([`in ${A} 1000 0`, `in ${A} 2000 3`]);
  });

  it('report what was left out', () => {
    expect(read(['date,ndvi', `${A},0.5`, `${B},1.7`, `${C},0.4`, 'Mean,0.45']).notes).toEqual([
      'Values with no date, left out: 1, the first on line 5.',
      'Values out of range, taken as missing: 1, the first on line 3.',
    ]);
  });
});

describe('a table that would be misread', () => {
  const scaled = [3, 4, 5].map((day) => `2020-03-0${day},0.${day}`);
  it.each([
    [['date,ndvi', '01/02/2020,0.5', '01/03/2020,0.5'], /line 2, column "date": "01\/02\/2020" may be .* --date-order/],
    [['date,ndvi', `${A},0.5`, `${B},0.5`, '2020-02-30,0.5'], /line 4, column "date": "2020-02-30" is not a date/],
    [['date,ndvi', `${A},0.5`, '2090-01-01,0.5'], /line 3, column "date": 2090-01-01 is outside/],
    [['year,doy,ndvi', '2021,366,0.5'], /line 2, .* is not a year and day of the year/],
    [['date,ndvi', `${A},0,51`, `${B},0,52`], /line 2 has 3 cells, but the header has 2/],
    [['date,ndvi', `${A},51`, `${B},62`], /numbers up to 62, .* --scale/],
    [['date,ndvi', ...[1, 2, 3, 4].map((day) => `2020-01-0${day},500${day}`), ...scaled], /line 6, .* 0.3 is scaled/],
    [['date,SR_B4,SR_B5', `${A},9000,20000`], /reflectances, but no NDVI/],
    [['date,rain', `${A},12.5`, `${B},3`], /no NDVI or EVI among "date", "rain"/],
    [['site,ndvi', 'a,0.5'], /no column of dates/],
    [['site,date,ndvi', `a,${A},0.5`, `,${B},0.5`, `a,${C},0.5`], /line 3 has no site/],
    [['date,ndvi,QA', `${A},0.5,21824`], /nothing says of which product. Give --quality-kind/],
    [['date,ndvi,SummaryQA', `${A},0.5,0`, `${B},0.5,0.4`], /line 3, column "SummaryQA": "0.4" is not a code/],
    [['date,ndvi'], /holds no rows/],
    [[`date${',ndvi'.repeat(200)}`, `${A}${',0.5'.repeat(200)}`, '\n'.repeat(700_000)], /the limits are .* Split it/],
  ])('is refused with its place and cause (%#)', (lines, message) => {
    expect(() => read(lines)).toThrow(
      expect.objectContaining({ code: 'INPUT', message: expect.stringMatching(message) }),
    );
  });
});

describe('tables of statistics, months and doubtful values', () => {
  it('takes the mean of each area, and none of its other statistics', () => {
    const lines = ['C0/date,C0/min,C0/max,C0/mean,C0/stDev', `${A},0.1,0.8,0.3,0.05`, `${B},0.2,0.9,0.4,0.06`];
    expect(rowsOf(lines)).toEqual([`in ${A} 3000 0`, `in ${B} 4000 0`]);
    const areas = ['date,a_ndvi_mean,a_ndvi_max,b_ndvi_mean,b_ndvi_max', `${A},0.3,0.8,0.4,0.9`];
    expect(rowsOf(areas)).toEqual([`a_ndvi_mean ${A} 3000 0`, `b_ndvi_mean ${A} 4000 0`]);
  });

  it('dates a month on its first day', () => {
    expect(datesOf(['Jan 2020', '2020-02', '03/2020', 'avril 2020'], 'month')).toEqual(
      [1, 2, 3, 4].map((month) => `2020-0${month}-01`),
    );
  });

  it('notes an unused column of clouds and a repeated round number, until flags settle them', () => {
    const lines = ['date,ndvi,cloud', `${A},-999,0`, `${B},-999,1`, `${C},-999,0`, '2020-02-18,5000,0'];
    expect(read(lines).notes).toEqual([
      expect.stringMatching(/"cloud" is not used.*--quality-kind mask/),
      expect.stringMatching(/3 values are exactly -999.*--nodata -999/),
    ]);
    expect(read(lines, { nodata: -999, qualityColumn: 'cloud', qualityKind: 'mask' }).notes).toEqual([]);
  });
});
