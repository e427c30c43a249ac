interface Spec {
  type: 'counter' | 'gauge' | 'histogram';
  labels: readonly string[];
  help: string;
}

const metric =
  <Type extends Spec['type']>(type: Type) =>
  (labels: readonly string[], help: string) => ({ type, labels, help });
const [counter, gauge, histogram] = [metric('counter'), metric('gauge'), metric('histogram')];
const ZONE = ['zone_id', 'zone'];

/** Every metric, without its `verdure_` prefix. Dashboards depend on these names and labels, so keep them stable. */
export const METRICS = {
  build_info: gauge(['version'], 'Always 1.'),
  ready: gauge([], '1 while /readyz answers 200.'),
  events_total: counter(
    ['source', 'outcome'],
    'Events from kafka, grpc, folder or catalog: updated, unchanged or rejected.',
  ),
  events_in_progress: gauge([], 'Events being processed, or waiting for a free slot or a retry.'),
  event_duration_seconds: histogram([], 'Time to process an event, retries included.'),
  stage_duration_seconds: histogram(
    ['stage'],
    'Time an update spent in a stage. Stages within solve are summed over workers.',
  ),
  retries_total: counter(['what'], 'Retries after transient errors: event, kafka or webhook.'),
  dead_letters_total: counter(
    ['code'],
    'Events sent to the dead-letter topic: INPUT, USAGE, STATE, INTERNAL, SOURCE or SKIPPED.',
  ),
  wait_seconds: gauge(
    ['peer'],
    'The longest overdue wait for the store, a source, kafka or the webhook; 0 when none is.',
  ),
  offset_resets_total: counter(
    ['topic'],
    'Times that messages of composites, alerts or zones were deleted before they were read.',
  ),
  missed_messages_total: counter(['topic'], 'Offsets passed over in those resets.'),
  last_offset_reset_timestamp_seconds: gauge(['topic'], 'When this instance last saw such a reset; 0 if never.'),
  consumer_lag_events: gauge(['partition'], "Events not yet committed, in each of this instance's partitions."),
  revisions_published_total: counter([], 'Revisions of dates published.'),
  pixels_total: counter(['state'], 'Pixels of new or changed composites: observed, filled or empty.'),
  screened_pixels_total: counter([], 'Observations newly taken for cloud.'),
  restored_pixels_total: counter([], 'Observations taken for cloud that a revision put back.'),
  out_of_range_pixels_total: counter([], "Input values outside the product's range, taken as missing."),
  scenes_set_aside_total: counter(['cause'], 'Scenes left out of an update: out-of-range, too-small or unreadable.'),
  date_jumps_total: counter([], "Updates with a scene dated far beyond the tile's newest composite."),
  solver_patches_total: counter(['method'], 'Patches solved.'),
  solver_unconverged_patches_total: counter(['method'], 'Patches whose solve ended before it converged.'),
  solver_iterations_total: counter(['method'], 'Iterations, summed over patches.'),
  withheld_pixels_total: counter(['method'], 'Good pixels withheld from a second solve of sample patches.'),
  withheld_absolute_error_total: counter(['method'], 'Absolute error on withheld pixels, summed, in index units.'),
  withheld_squared_error_total: counter(['method'], 'Squared error on withheld pixels, summed.'),
  alert_messages_total: counter(['kind', 'status'], 'Alert changes announced.'),
  webhook_messages_total: counter(['outcome'], 'Messages posted to the webhooks: delivered or refused.'),
  tiles: gauge([], 'Tiles in the store. Only limits.metricTiles of them get series of their own.'),

  catalog_newest_item_timestamp_seconds: gauge(
    ['collection'],
    'The date of the newest Item that the watched collection has for the area; catalog.since if it has none.',
  ),
  catalog_last_search_timestamp_seconds: gauge(
    ['collection'],
    'When a search of the collection last succeeded, or watching began.',
  ),
  catalog_pending_items: gauge(['collection'], 'Items found that the store did not hold at the last search.'),

  class_changes_total: counter(['class'], "Changes of a zone's class announced, by the class entered."),
  zone_rounds_total: counter(['outcome'], "Rounds of bringing the zones' figures up to date: done or failed."),
  zones_read_timestamp_seconds: gauge([], "When this instance last read the zones' figures from the store."),
  zones: gauge(['class'], 'Zones by their latest class, or none. Only limits.metricZones get series of their own.'),
  zone_value: gauge(ZONE, "The zone's mean smoothed index."),
  zone_vci: gauge(ZONE, 'The vegetation condition index, from 0 to 100.'),
  zone_vci3m: gauge(ZONE, 'The mean VCI of the last 90 days.'),
  zone_percent_of_median: gauge(ZONE, "The index as a percentage of the baseline's median."),
  zone_z_score: gauge(ZONE, "The index's departure from the baseline's mean, in standard deviations."),
  zone_class: gauge(ZONE, 'The drought class: 1 extreme, 2 severe, 3 moderate, 4 normal, 5 above normal.'),
  zone_observed_ratio: gauge(ZONE, 'The share of the zone that was seen, and not filled.'),
  zone_critical_ratio: gauge(ZONE, 'The share of the zone whose z is under -1.'),
  zone_alert_area_hectares: gauge(ZONE, 'Area under a provisional or confirmed alert of loss.'),
  zone_newest_composite_age_seconds: gauge(ZONE, "Time since the date of the zone's latest figures."),

  tile_newest_composite_age_seconds: gauge(['tile'], "Time since the date of the tile's newest composite."),
  tile_alerts: gauge(['tile', 'kind', 'status'], 'Open alerts: loss or gain, provisional or confirmed.'),
  tile_alert_area_hectares: gauge(['tile', 'kind', 'status'], 'Area under those alerts.'),
  tile_anomalously_low_ratio: gauge(
    ['tile'],
    "Share of the newest composite's scored pixels that are far below normal.",
  ),

  tile_last_update_timestamp_seconds: gauge(['tile'], 'When this instance last updated the tile.'),
  tile_gap_ratio: gauge(['tile'], 'Filled pixels divided by observed plus filled pixels.'),
  tile_withheld_mae: gauge(['tile', 'method'], 'Mean absolute error on good pixels withheld from the solve.'),
  tile_withheld_rmse: gauge(['tile', 'method'], 'Root mean square error on the withheld pixels.'),
  tile_withheld_bias: gauge(['tile', 'method'], 'Mean of estimate minus observation on the withheld pixels.'),
  tile_solver_iterations: gauge(['tile', 'method'], 'Mean iterations of a patch.'),
  tile_solver_final_change: gauge(['tile', 'method'], "The largest relative change in any patch's last iteration."),
  tile_solver_unconverged_patches: gauge(['tile', 'method'], 'Patches whose solve ended before it converged.'),
  tile_solver_mode_weight: gauge(
    ['tile', 'method', 'mode'],
    "ST-Tensor's mean weight of the pixel, season and year mode.",
  ),
  tile_solver_rank: gauge(['tile', 'method', 'mode'], "SWTSA's mean rank of the time, row and column mode."),
  tile_solver_relative_error: gauge(
    ['tile', 'method'],
    "SWTSA's mean squared error on observed cells over their squared norm.",
  ),
} satisfies Record<string, Spec>;

export type MetricName = keyof typeof METRICS;
