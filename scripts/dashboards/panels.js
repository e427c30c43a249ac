// Builders for the panel types that the dashboards use, and for a whole dashboard.
import * as bargauge from '@grafana/grafana-foundation-sdk/bargauge';
import * as common from '@grafana/grafana-foundation-sdk/common';
import * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import { DataqueryBuilder } from '@grafana/grafana-foundation-sdk/prometheus';
import * as stat from '@grafana/grafana-foundation-sdk/stat';
import * as table from '@grafana/grafana-foundation-sdk/table';
import * as timeseries from '@grafana/grafana-foundation-sdk/timeseries';

const SOURCE = { type: 'prometheus', uid: '${datasource}' };
const TAG = 'verdure';
const TILES = { name: 'tile', label: 'Tile', metric: 'verdure_tile_newest_composite_age_seconds' };
export const HECTARES = 'suffix: ha';
export const DAYS = 'suffix: days';

const refIdAt = (at) => String.fromCharCode(65 + at);
const query = (expr, at, legend = '') =>
  new DataqueryBuilder().datasource(SOURCE).refId(refIdAt(at)).expr(expr).legendFormat(legend);
const lastValue = () => new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']);
const fixedColour = (fixedColor) => [{ id: 'color', value: { mode: 'fixed', fixedColor } }];

/** Takes a base colour, then each threshold with the colour that applies from it: `['green', [1, 'red']]`. */
function thresholds([base, ...steps]) {
  const all = [[null, base], ...steps].map(([value, color]) => ({ value, color }));
  return new dashboard.ThresholdsConfigBuilder().mode(dashboard.ThresholdsMode.Absolute).steps(all);
}

function panel(builder, { title, description, width, height, unit = 'short', decimals, min = 0, max, levels, empty }) {
  builder.title(title).description(description).datasource(SOURCE).span(width).height(height).unit(unit);
  builder.thresholds(thresholds(levels ?? ['text']));
  if (decimals !== undefined) builder.decimals(decimals);
  if (min !== null) builder.min(min);
  if (max !== undefined) builder.max(max);
  return empty ? builder.noValue(empty) : builder;
}

/** A stat panel with one current value. */
export const figure = (spec) =>
  panel(new stat.PanelBuilder(), { width: 4, height: 4, decimals: 0, ...spec })
    .withTarget(query(spec.query, 0).instant())
    .reduceOptions(lastValue())
    .graphMode(common.BigValueGraphMode.None)
    .colorMode(common.BigValueColorMode.Value);

/** Series over time. `queries` maps each legend to its query. `held` draws them as steps. */
export function graph({ queries, held, sparse, stacked, colours = {}, ...spec }) {
  const builder = panel(new timeseries.PanelBuilder(), { width: 8, height: 8, ...spec })
    .targets(Object.entries(queries).map(([legend, expr], at) => query(expr, at, legend).range()))
    .legend(new common.VizLegendOptionsBuilder().showLegend(true).displayMode('list').placement('bottom'))
    .tooltip(new common.VizTooltipOptionsBuilder().mode('multi').sort('desc'))
    .lineInterpolation(held ? 'stepAfter' : 'linear')
    .showPoints(sparse ? 'always' : 'never')
    .fillOpacity(stacked ? 40 : 0);
  if (stacked) builder.stacking(new common.StackingConfigBuilder().mode('normal'));
  if (spec.levels) builder.thresholdsStyle(new common.GraphThresholdsStyleConfigBuilder().mode('dashed'));
  for (const [name, colour] of Object.entries(colours)) builder.overrideByName(name, fixedColour(colour));
  return builder;
}

/** A bar gauge of the ten highest values, or the ten `lowest`, each named by its `label`. */
export const ranking = ({ label = 'tile', lowest, ...spec }) =>
  panel(new bargauge.PanelBuilder(), { width: 12, height: 8, ...spec })
    .withTarget(query(`${lowest ? 'sort(bottomk' : 'sort_desc(topk'}(10, ${spec.query}))`, 0, `{{${label}}}`).instant())
    .reduceOptions(lastValue())
    .displayName(`\${__field.labels.${label}}`)
    .colorScheme(new dashboard.FieldColorBuilder().mode('thresholds'))
    .orientation('horizontal')
    .displayMode('basic');

/** A row for each value of the label `key`, sorted by the first of `columns`. That value links to the dashboard `linkTo`. */
export function keyedTable({ columns, key, linkTo, linkTitle, ascending = false, ...spec }) {
  const renameByName = Object.fromEntries(columns.map(({ title }, at) => [`Value #${refIdAt(at)}`, title]));
  const url = `/d/${linkTo}?\${datasource:queryparam}&\${job:queryparam}&var-${key}=\${__value.raw}`;
  const builder = panel(new table.PanelBuilder(), { width: 24, height: 9, empty: '–', ...spec })
    .targets(columns.map((column, at) => query(column.query, at).instant().format('table')))
    .withTransformation({ id: 'merge', options: {} })
    .withTransformation({ id: 'organize', options: { excludeByName: { Time: true }, renameByName } })
    .sortBy([new common.TableSortByFieldStateBuilder().displayName(columns[0].title).desc(!ascending)])
    .overrideByName(key, [
      { id: 'unit', value: 'string' },
      { id: 'custom.filterable', value: true },
      { id: 'links', value: [{ title: linkTitle, url }] },
    ]);
  for (const { title, unit = 'short', decimals = 0, levels = ['text'], names } of columns) {
    builder.overrideByName(title, [
      { id: 'unit', value: unit },
      { id: 'decimals', value: decimals },
      { id: 'thresholds', value: thresholds(levels).build() },
      { id: 'custom.cellOptions', value: { type: 'color-text' } },
      ...(names ? [{ id: 'mappings', value: [{ type: 'value', options: names }] }] : []),
    ]);
  }
  return builder;
}

export const tileTable = (spec) => keyedTable({ key: 'tile', linkTitle: 'This tile on the other dashboard', ...spec });

const labelVariable = (name, label, series) =>
  new dashboard.QueryVariableBuilder(name)
    .label(label)
    .datasource(SOURCE)
    .query(`label_values(${series}, ${name})`)
    .refresh(dashboard.VariableRefresh.OnTimeRangeChanged)
    .sort(dashboard.VariableSort.AlphabeticalAsc);

/** A dashboard's JSON. `rows` maps each row's title to its panels, and `subject` is the label that viewers choose by. */
export function buildDashboard({ uid, title, description, from, refresh, rows, subject = TILES }) {
  const choice = labelVariable(subject.name, subject.label, `${subject.metric}{job="$job"}`);
  const links = new dashboard.DashboardLinkBuilder('Verdure').type('dashboards').tags([TAG]).includeVars(true);
  // The SDK's default would hide the links in a menu.
  links.placement(undefined);
  const builder = new dashboard.DashboardBuilder(title)
    .uid(uid)
    .description(description)
    .tags([TAG])
    .time({ from, to: 'now' })
    .refresh(refresh)
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .link(links)
    .withVariable(new dashboard.DatasourceVariableBuilder('datasource').label('Data source').type('prometheus'))
    .withVariable(labelVariable('job', 'Service', 'verdure_build_info'))
    .withVariable(choice.multi(true).includeAll(true).allValue('.+').current({ text: 'All', value: '$__all' }));
  let id = 0;
  for (const [name, panels] of Object.entries(rows)) {
    builder.withRow(new dashboard.RowBuilder(name).id(++id));
    for (const each of panels) builder.withPanel(each.id(++id));
  }
  return builder.build();
}
