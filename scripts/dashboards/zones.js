import { buildDashboard, figure, graph, HECTARES, keyedTable, ranking } from './panels.js';
import { AGE, series, sum, ZONES } from './queries.js';

/** From worst to best, as `verdure_zone_class` numbers them from 1. */
const COLOURS = {
  extreme: 'dark-red',
  severe: 'red',
  moderate: 'orange',
  normal: 'green',
  'above normal': 'dark-green',
};
const CLASS_NAMES = Object.fromEntries(Object.entries(COLOURS).map(([text, color], at) => [at + 1, { text, color }]));
const [worst, ...better] = Object.values(COLOURS);
const VCI = {
  unit: 'none',
  decimals: 1,
  max: 100,
  levels: [worst, ...[10, 20, 35, 50].map((from, at) => [from, better[at]])],
};

/** Every instance reports the zones, from the store. Use the one that read it last. */
const freshest = (selector, by) =>
  `max by (${by}) (${selector} and on (instance) topk(1, ${series('zones_read_timestamp_seconds')}))`;
const ofZones = (name) => freshest(series(`zone_${name}`, 'zone_id=~"$zone_id"'), 'zone, zone_id');
const byClass = (...matchers) => freshest(series('zones', ...matchers), 'class');

const ZONE_AGE = { ...AGE, query: `${ofZones('newest_composite_age_seconds')} / 86400` };
const CRITICAL = {
  query: ofZones('critical_ratio'),
  unit: 'percentunit',
  levels: ['green', [0.3, 'orange'], [0.5, 'red']],
};
const empty = 'no zones';

const inClass = (name, range) =>
  figure({
    title: `Zones in ${name} drought`,
    description: `Of all zones, those whose VCI3M is ${range}.`,
    query: sum(byClass(`class="${name}"`)),
    levels: ['text', [1, COLOURS[name]]],
    empty,
  });

const now = [
  inClass('extreme', 'under 10'),
  inClass('severe', 'from 10 to 20'),
  inClass('moderate', 'from 20 to 35'),
  figure({
    title: 'Zones without a class',
    description: 'They lie on no tile, or their baseline is too short. ListZones gives the reason.',
    query: sum(byClass('class="none"')),
    empty,
  }),
  figure({
    title: 'Lowest VCI3M',
    description: 'The mean vegetation condition index of the last 90 days, in the driest of the chosen zones.',
    query: `min(${ofZones('vci3m')})`,
    ...VCI,
    empty,
  }),
  figure({
    title: 'Oldest figures',
    description: 'Days since the date of the latest figures, in the zone that is furthest behind.',
    ...ZONE_AGE,
    query: `max(${ZONE_AGE.query})`,
    empty,
  }),
];

const where = [
  ranking({
    title: 'Driest zones',
    description: 'The ten lowest VCI3M. 0 is the worst of the baseline years, and 100 the best.',
    query: ofZones('vci3m'),
    label: 'zone',
    lowest: true,
    ...VCI,
    empty,
  }),
  ranking({
    title: 'Most critically low',
    description: 'The ten zones with the largest share of their area over one standard deviation below normal.',
    label: 'zone',
    ...CRITICAL,
    decimals: 0,
    max: 1,
    empty,
  }),
  keyedTable({
    title: 'Zones by VCI3M',
    description: 'Where little was observed, the figures rest on filled values and may be revised.',
    key: 'zone_id',
    linkTo: ZONES,
    linkTitle: 'This zone alone',
    ascending: true,
    height: 12,
    columns: [
      { title: 'VCI3M', query: ofZones('vci3m'), ...VCI },
      { title: 'Class', query: ofZones('class'), names: CLASS_NAMES },
      { title: 'VCI', query: ofZones('vci'), ...VCI },
      { title: 'Index', query: ofZones('value'), decimals: 3 },
      { title: 'Of median', query: ofZones('percent_of_median'), unit: 'percent' },
      { title: 'z', query: ofZones('z_score'), decimals: 2 },
      { title: 'Critically low', ...CRITICAL },
      { title: 'Under alert', query: ofZones('alert_area_hectares'), unit: HECTARES },
      { title: 'Observed', query: ofZones('observed_ratio'), unit: 'percentunit' },
      { title: 'Latest figures', ...ZONE_AGE },
    ],
  }),
];

const held = { width: 12, held: true, empty };
const overTime = [
  graph({
    title: 'VCI3M by zone',
    description:
      'The time is that of the update, some weeks after the date of its composite. The lines are the class breaks.',
    queries: { '{{zone}}': ofZones('vci3m') },
    ...VCI,
    ...held,
  }),
  graph({
    title: 'All zones by class',
    description: 'Every zone counts here, also those beyond limits.metricZones.',
    queries: { '{{class}}': byClass() },
    decimals: 0,
    stacked: true,
    colours: { ...COLOURS, none: 'gray' },
    ...held,
  }),
  graph({
    title: 'Loss under alert, by zone',
    description: 'Provisional and confirmed loss within each zone.',
    queries: { '{{zone}}': ofZones('alert_area_hectares') },
    unit: HECTARES,
    ...held,
  }),
  graph({
    title: 'Changes of class a day, of all zones',
    description: 'Announced in the 24 hours before, by the class entered.',
    queries: { '{{class}}': `round(${sum(`increase(${series('class_changes_total')}[1d])`, 'class')})` },
    decimals: 0,
    colours: COLOURS,
    ...held,
  }),
];

export const zones = buildDashboard({
  uid: ZONES,
  title: 'Verdure: zones',
  description: 'Drought classes and loss, by named place.',
  from: 'now-1y',
  refresh: '15m',
  subject: { name: 'zone_id', label: 'Zone', metric: 'verdure_zone_newest_composite_age_seconds' },
  rows: { Now: now, Where: where, 'Over time': overTime },
});
