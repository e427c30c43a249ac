import { buildDashboard, DAYS, figure, graph, tileTable } from './panels.js';
import { AGE, count, lastUpdate, OPERATIONS, perMinute, rate, ratio, series, sum, VEGETATION } from './queries.js';

const ANY_IS_BAD = ['green', [1, 'red']];
const ERROR = { unit: 'none', decimals: 3, levels: ['green', [0.06, 'orange'], [0.1, 'red']] };
const STAGES = 'stage=~"restore|decode|solve|encode|track|commit|publish"';
// While a partition moves, two instances may report it.
const LAG = `max by (partition) (${series('consumer_lag_events')})`;
const duration = (share) => `histogram_quantile(${share}, ${rate('event_duration_seconds_bucket', 'le')}) >= 0`;
const byMethod = (part, whole) => ratio(rate(part, 'method'), rate(whole, 'method'));

const now = [
  figure({
    title: 'Instances ready',
    description: 'Instances whose /readyz answers 200. With none, nothing is being published.',
    query: `${sum(series('ready'))} or vector(0)`,
    levels: ['red', [1, 'green']],
  }),
  figure({
    title: 'Lag',
    description: 'Events in Kafka that the group has not finished. It should return to 0 after each delivery.',
    query: sum(LAG),
    levels: ['green', [1, 'blue']],
    empty: 'no Kafka',
  }),
  figure({
    title: 'Stalest tile',
    description:
      'Days since the date of the newest composite, on the chosen tile that is furthest behind. 20 to 40 is normal for MODIS.',
    ...AGE,
    query: `max(${AGE.query})`,
  }),
  figure({
    title: 'Tiles',
    description: 'Tiles in the store. Only limits.metricTiles of them can be chosen above.',
    query: `max(${series('tiles')})`,
  }),
  figure({
    title: 'Revisions published',
    description: 'New dates and revisions of earlier ones, in the time range.',
    query: count('revisions_published_total'),
  }),
  figure({
    title: 'Dead letters',
    description: 'Events rejected in the time range. `verdure dead-letters list` gives the reasons.',
    query: count('dead_letters_total'),
    levels: ANY_IS_BAD,
  }),
];

const throughput = [
  graph({
    title: 'Lag by partition',
    description: 'A partition that stays flat while the others drain is blocked by one event. Look at Retries.',
    queries: { 'partition {{partition}}': LAG },
    stacked: true,
    decimals: 0,
    empty: 'no Kafka',
  }),
  graph({
    title: 'Events a minute',
    description: 'Updated a tile, changed nothing (a duplicate), or was rejected.',
    queries: { '{{outcome}}': perMinute('events_total', 'outcome') },
    stacked: true,
    colours: { updated: 'green', unchanged: 'blue', rejected: 'red' },
  }),
  graph({
    title: 'Pixels a second',
    description: 'Pixels of new or changed composites. Empty ones are water, or were never clear.',
    queries: { '{{state}}': rate('pixels_total', 'state') },
    stacked: true,
    colours: { observed: 'green', filled: 'orange', empty: 'blue' },
  }),
  graph({
    title: 'Time for an event',
    description: 'Time to process an event, retries included.',
    queries: { median: duration(0.5), '95th percentile': duration(0.95) },
    unit: 's',
    sparse: true,
  }),
  graph({
    title: 'Time in each stage',
    description:
      'Mean for an update. A long solve needs more workers. A long restore, commit or publish needs a faster store.',
    queries: {
      '{{stage}}': ratio(...['sum', 'count'].map((part) => rate(`stage_duration_seconds_${part}`, 'stage', STAGES))),
    },
    unit: 's',
    sparse: true,
  }),
  graph({
    title: 'Events in progress',
    description: 'Being processed, or waiting for a free slot or a retry, on each instance.',
    queries: { '{{instance}}': sum(series('events_in_progress'), 'instance') },
    stacked: true,
    decimals: 0,
  }),
];

const failures = [
  graph({
    title: 'Retries a minute',
    description:
      'Transient errors of the store or the files (event), the broker (kafka) or the webhook. The log says which.',
    queries: { '{{what}}': perMinute('retries_total', 'what') },
  }),
  graph({
    title: 'Given up on, a minute',
    description: 'Dead letters by their code, and alert messages that the webhook refused.',
    queries: {
      '{{code}}': perMinute('dead_letters_total', 'code'),
      webhook: perMinute('webhook_messages_total', '', 'outcome="refused"'),
    },
    stacked: true,
  }),
  graph({
    title: 'Values out of range, a minute',
    description: 'They are taken as missing. Many at once mean a wrong scale or nodata value.',
    queries: { pixels: perMinute('out_of_range_pixels_total') },
  }),
  graph({
    title: 'Longest wait',
    description: 'How far behind the slowest overdue call is. The log line "waiting" names it.',
    queries: { '{{peer}}': `max by (peer) (${series('wait_seconds')})` },
    unit: 's',
  }),
  graph({
    title: 'Messages missed',
    description: 'Events, or alerts for the webhook, that Kafka deleted unread, since each instance started.',
    queries: { '{{topic}}': sum(series('missed_messages_total'), 'topic') },
    decimals: 0,
    held: true,
  }),
  graph({
    title: 'Doubtful scenes, a minute',
    description: 'Scenes set aside, by cause, and scenes dated far ahead, which are taken. The log names each.',
    queries: { '{{cause}}': perMinute('scenes_set_aside_total', 'cause'), 'date jump': perMinute('date_jumps_total') },
    stacked: true,
  }),
];

const quality = [
  tileTable({
    title: 'Tiles by age',
    description:
      "Columns other than the age describe the tile's last update. They are blank until a running instance has made one.",
    linkTo: VEGETATION,
    columns: [
      { title: 'Newest composite', ...AGE },
      { title: 'Updated', query: `1000 * ${lastUpdate('last_update_timestamp_seconds')}`, unit: 'dateTimeFromNow' },
      { title: 'Filled', query: lastUpdate('gap_ratio'), unit: 'percentunit' },
      { title: 'MAE', query: lastUpdate('withheld_mae'), ...ERROR },
      { title: 'RMSE', query: lastUpdate('withheld_rmse'), unit: 'none', decimals: 3 },
      { title: 'Bias', query: lastUpdate('withheld_bias'), unit: 'none', decimals: 3 },
      { title: 'Iterations', query: lastUpdate('solver_iterations'), decimals: 1 },
      {
        title: 'Unconverged patches',
        query: lastUpdate('solver_unconverged_patches'),
        levels: ['text', [1, 'orange']],
      },
    ],
  }),
  graph({
    title: 'Withheld error by tile',
    description:
      "Mean absolute error, in index units, on good pixels hidden from a second solve. It includes the sensor's noise.",
    queries: { '{{tile}}': lastUpdate('withheld_mae') },
    ...ERROR,
    held: true,
  }),
  graph({
    title: 'Iterations for a patch',
    description: 'Mean over all tiles. The time of a solve grows with it.',
    queries: { '{{method}}': byMethod('solver_iterations_total', 'solver_patches_total') },
    sparse: true,
  }),
  graph({
    title: 'Patches not converged',
    description: 'The share of solves, over all tiles, that stopped at a limit. Their gaps are still filled.',
    queries: { '{{method}}': byMethod('solver_unconverged_patches_total', 'solver_patches_total') },
    unit: 'percentunit',
    levels: ['green', [0.1, 'orange']],
    sparse: true,
  }),
  graph({
    title: 'Screened as cloud',
    description: 'Observations taken for cloud, less those that revisions put back, as a share of all observations.',
    queries: {
      share: ratio(
        `(${rate('screened_pixels_total')} - ${rate('restored_pixels_total')})`,
        rate('pixels_total', '', 'state="observed"'),
      ),
    },
    unit: 'percentunit',
    min: null,
    sparse: true,
  }),
  graph({
    title: 'ST-Tensor mode weights',
    description:
      'How much the fill leans on neighbours (pixel), on nearby dates (season) and on other years. Mean of the chosen tiles.',
    queries: { '{{mode}}': `avg by (mode) (${lastUpdate('solver_mode_weight', 'tile, mode')})` },
    unit: 'percentunit',
    max: 1,
    stacked: true,
    held: true,
    empty: 'no update by ST-Tensor',
  }),
  graph({
    title: 'SWTSA ranks',
    description: 'The ranks at which the Tucker model settled. Mean of the chosen tiles.',
    queries: { '{{mode}}': `avg by (mode) (${lastUpdate('solver_rank', 'tile, mode')})` },
    held: true,
    empty: 'no update by SWTSA',
  }),
];

const catalog = [
  graph({
    title: 'Age of the newest Item',
    description: "Days since the date of each watched collection's newest Item. Up to 40 is normal for MODIS.",
    queries: {
      '{{collection}}': `(time() - max by (collection) (${series('catalog_newest_item_timestamp_seconds')})) / 86400`,
    },
    unit: DAYS,
    levels: ['green', [50, 'red']],
    width: 12,
    empty: 'no catalogue',
  }),
  graph({
    title: 'Items pending',
    description: 'Items that the last search found, and that the store did not hold.',
    queries: { '{{collection}}': `max by (collection) (${series('catalog_pending_items')})` },
    decimals: 0,
    width: 12,
    held: true,
    empty: 'no catalogue',
  }),
];

const instances = [
  graph({
    title: 'Cores in use',
    description:
      'If this is near `workers` while there is lag, add instances. If it is far below, the store or the broker is the limit.',
    queries: { '{{instance}}': sum('rate(process_cpu_seconds_total{job="$job"}[$__rate_interval])', 'instance') },
    width: 12,
  }),
  graph({
    title: 'Memory',
    description: 'Resident memory, worker threads included.',
    queries: { '{{instance}}': sum('process_resident_memory_bytes{job="$job"}', 'instance') },
    unit: 'bytes',
    width: 12,
  }),
];

export const operations = buildDashboard({
  uid: OPERATIONS,
  title: 'Verdure: operations',
  description: 'Whether the service keeps up, and how good its fills are.',
  from: 'now-24h',
  refresh: '1m',
  rows: {
    Now: now,
    'Throughput, of all tiles': throughput,
    'Failures, of all tiles': failures,
    'Freshness and quality': quality,
    Catalogue: catalog,
    Instances: instances,
  },
});
