import { expect, test } from 'vitest';
import { cfDate } from '#dist/ingest/names/cf-time.js';

const dateOf = (value, units, calendar) =>
  cfDate(
    new Map([['netcdf_dim_time', String(value)]]),
    new Map([
      ['time#units', units],
      ['time#calendar', calendar],
    ]),
  );

test.for([
  [424, 'days since 2019-01-01', 'standard', '2020-02-29'],
  [424, 'days since 2019-01-01', 'noleap', '2020-03-01'],
  [366, 'days since 2019-01-01', 'all_leap', '2020-01-01'],
  [420, 'days since 2019-01-01', '360_day', '2020-03-01'],
  [59, 'days since 2019-01-01', '360_day', '2019-02-28'],
  [17_698_200, 'hours since 1-1-1 00:00:0.0', 'gregorian', '2019-12-31'],
  [737_424, 'days since 0001-01-01', 'proleptic_gregorian', '2020-01-01'],
  [43_830, 'days since 1900-01-01', 'julian', '2020-01-01'],
  [12, 'h since 2020-01-01T12:00:00Z', '', '2020-01-02'],
  [13, 'months since 2019-01', '', '2020-02-01'],
  [20200117.5, 'day as %Y%m%d.%f', '', '2020-01-17'],
  [2020017, '', '', '2020-01-17'],
  [16, '', '', undefined],
  [1e300, 'days since 2020-01-01', '', undefined],
  [16, 'days since 2020-01-01', 'lunar', undefined],
])('%s in "%s" on the %s calendar is %s', ([value, units, calendar, date]) => {
  expect(dateOf(value, units, calendar)).toBe(date);
});
