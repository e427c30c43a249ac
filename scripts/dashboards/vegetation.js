import { buildDashboard, figure, graph, HECTARES, ranking, tileTable } from './panels.js';
import { AGE, lastUpdate, OPERATIONS, series, stored, sum, VEGETATION } from './queries.js';

const LOSS = ['kind="loss"', 'status="confirmed"'];
const PROVISIONAL_LOSS = ['kind="loss"', 'status="provisional"'];
const GAIN = ['kind="gain"', 'status="confirmed"'];
const COLOURS = {
  'confirmed loss': 'red',
  'provisional loss': 'orange',
  'confirmed gain': 'green',
  'provisional gain': 'super-light-green',
};

const alerts = (...matchers) => stored('alerts', 'tile, kind, status', ...matchers);
const area = (...matchers) => stored('alert_area_hectares', 'tile, kind, status', ...matchers);
const anyIs = (colour) => ['text', [0.001, colour]];
const LOW = {
  query: stored('anomalously_low_ratio', 'tile'),
  unit: 'percentunit',
  decimals: 1,
  levels: ['green', [0.15, 'orange'], [0.3, 'red']],
};

const now = [
  figure({
    title: 'Confirmed losses',
    description: 'Open alerts in which the index has stayed far below the expectation for the season.',
    query: sum(alerts(...LOSS)),
    levels: anyIs('red'),
  }),
  figure({
    title: 'Area of confirmed loss',
    description: 'An alert leaves this figure when the land recovers, or when the change becomes the new normal.',
    query: sum(area(...LOSS)),
    unit: HECTARES,
    levels: anyIs('red'),
  }),
  figure({
    title: 'Area of provisional loss',
    description: 'First evidence. The next clear composites confirm it or withdraw it.',
    query: sum(area(...PROVISIONAL_LOSS)),
    unit: HECTARES,
    levels: anyIs('orange'),
  }),
  figure({
    title: 'Area of confirmed gain',
    description: 'Greener than the season has been: regrowth, new irrigation, a wet year.',
    query: sum(area(...GAIN)),
    unit: HECTARES,
    levels: anyIs('green'),
  }),
  figure({
    title: 'Most anomalous tile',
    description: 'The largest share of any tile that is anomalously low. By chance alone it is a few per cent.',
    ...LOW,
    query: `max(${LOW.query})`,
    empty: 'not judged',
  }),
  figure({
    title: 'Oldest data',
    description:
      'Days since the date of the newest composite, on the tile that is furthest behind. A stale tile raises no alert.',
    ...AGE,
    query: `max(${AGE.query})`,
  }),
];

const where = [
  ranking({
    title: 'Most confirmed loss',
    description: 'The ten tiles with the largest area under confirmed loss. `verdure view` shows where it lies.',
    query: sum(area(...LOSS), 'tile'),
    unit: HECTARES,
    decimals: 0,
    levels: ['red'],
  }),
  ranking({
    title: 'Most anomalously low',
    description: 'The ten tiles with the largest share of clear pixels two standard deviations or more below normal.',
    ...LOW,
    max: 1,
    empty: 'not judged',
  }),
  tileTable({
    title: 'Tiles by loss',
    description:
      'A high filled share means few observations, and so less evidence: a filled value never raises or confirms an alert.',
    linkTo: OPERATIONS,
    columns: [
      { title: 'Confirmed loss', query: sum(area(...LOSS), 'tile'), unit: HECTARES, levels: anyIs('red') },
      {
        title: 'Provisional loss',
        query: sum(area(...PROVISIONAL_LOSS), 'tile'),
        unit: HECTARES,
        levels: anyIs('orange'),
      },
      { title: 'Confirmed gain', query: sum(area(...GAIN), 'tile'), unit: HECTARES, levels: anyIs('green') },
      { title: 'Open alerts', query: sum(alerts(), 'tile') },
      { title: 'Anomalously low', ...LOW },
      { title: 'Filled', query: lastUpdate('gap_ratio'), unit: 'percentunit' },
      { title: 'Newest composite', ...AGE },
    ],
  }),
];

const held = { width: 12, held: true };
const overTime = [
  graph({
    title: 'Area under alert',
    description:
      'Summed over the chosen tiles. The time is that of the update, some weeks after the date of its composite.',
    queries: { '{{status}} {{kind}}': sum(area(), 'kind, status') },
    unit: HECTARES,
    colours: COLOURS,
    ...held,
  }),
  graph({
    title: 'Open alerts',
    description: 'Summed over the chosen tiles. The count also falls when two alerts grow into one.',
    queries: { '{{status}} {{kind}}': sum(alerts(), 'kind, status') },
    decimals: 0,
    colours: COLOURS,
    ...held,
  }),
  graph({
    title: 'Anomalously low, by tile',
    description:
      'A rise that lasts for several composites is drought, frost or pests. A single spike is more often haze.',
    queries: { '{{tile}}': LOW.query },
    ...LOW,
    ...held,
    empty: 'not judged',
  }),
  graph({
    title: 'Alert messages a day, of all tiles',
    description: 'Changes of status, and marked growth, announced in the 24 hours before.',
    queries: {
      '{{status}} {{kind}}': `round(${sum(`increase(${series('alert_messages_total')}[1d])`, 'kind, status')})`,
    },
    decimals: 0,
    colours: COLOURS,
    ...held,
  }),
];

export const vegetation = buildDashboard({
  uid: VEGETATION,
  title: 'Verdure: vegetation',
  description: 'Loss, gain and drought, by tile.',
  from: 'now-90d',
  refresh: '15m',
  rows: { Now: now, Where: where, 'Over time': overTime },
});
