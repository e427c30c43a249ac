import { toDay } from '../../raster/calendar.js';
import { cssColour } from '../../raster/colours.js';
import { CLASS_BREAKS, DROUGHT_CLASSES, type ZoneSeries } from '../../zones/types.js';
import { counted, element, keyEntry } from './dom.js';
import { CLASSES } from './layers.js';
import { Plot, type PlotSize } from './plot.js';
import { compareSeasons, samplesOf, type Sample } from './seasons.js';
import { vciText } from './zone-facts.js';

const CONDITION_DAYS = 460;
const OUTLOOK_DAYS = 55;

/** At most six round values that span all of `values`. */
function ticksOver(values: number[]): number[] {
  const [least, most] = [Math.min(...values) - 0.005, Math.max(...values) + 0.005];
  const count = (step: number): number => Math.ceil(most / step) - Math.floor(least / step) + 1;
  const step = [0.02, 0.05, 0.1, 0.2].find((each) => count(each) <= 6) ?? 0.5;
  return Array.from({ length: count(step) }, (_, at) => Number(((Math.floor(least / step) + at) * step).toFixed(2)));
}

/** `key` pairs each label with the classes of its swatch. */
function chartOf(title: string, { root }: Plot, key: string[][]): HTMLElement {
  const entries = key.map(([label, look]) => keyEntry(label, '', look));
  const heading = element('h3', {}, title);
  return element('section', { className: 'chart' }, heading, root, element('ul', { className: 'key' }, ...entries));
}

function seasonChart({ rows }: ZoneSeries, index: string, size: PlotSize): HTMLElement | undefined {
  const { span, years, current, last, least, median, most } = compareSeasons(rows);
  const values = [...current, ...least, ...most].flatMap(([, value]) => value ?? []);
  if (values.length === 0) return undefined;
  const title = years > 0 ? `${index} this season and ${counted(years, 'earlier year')}` : `${index} this season`;
  const plot = new Plot(title, size, span, ticksOver(values));
  plot.band(least, most, { class: 'range' });
  plot.line(median, 'median');
  plot.line(last, 'last');
  plot.line(current, 'now');
  plot.dots(current, 'now', (value) => value.toFixed(3));
  const earlier = [
    ['Year before', 'line last'],
    ['Median', 'dashes median'],
    ['Range', 'range'],
  ];
  return chartOf(title, plot, [['Now', 'line now'], ...(most.some(([, value]) => value !== null) ? earlier : [])]);
}

function conditionChart({ rows, outlook: { from, steps } }: ZoneSeries, size: PlotSize): HTMLElement | undefined {
  const today = toDay(rows.at(-1)!.date);
  const ahead = steps.length > 0 ? toDay(steps.at(-1)!.date) + 7 : 0;
  const span: [number, number] = [today - CONDITION_DAYS, Math.max(today + OUTLOOK_DAYS, ahead)];
  const recent = rows.filter(({ date }) => toDay(date) >= span[0]);
  if (recent.every(({ vci3m }) => vci3m === null)) return undefined;
  const title = 'Condition and drought classes';
  const edges = [0, ...CLASS_BREAKS, 100];
  const plot = new Plot(title, size, span, edges.toSpliced(-1, 0, 75));
  const level = (value: number): Sample[] => span.map((day) => [day, value]);
  DROUGHT_CLASSES.forEach((name, at) =>
    plot.band(level(edges[at]), level(edges[at + 1]), { class: 'class', fill: cssColour(CLASSES[name].colour) }),
  );
  plot.line(samplesOf(recent, 'vci'), 'median');
  const start = samplesOf(recent, 'vci3m').filter(([day]) => day === toDay(from ?? ''));
  const onward = (field: 'low' | 'vci3m' | 'high'): Sample[] => [
    ...start,
    ...steps.map((step): Sample => [toDay(step.date), step[field]]),
  ];
  plot.band(onward('low'), onward('high'), { class: 'fan' });
  plot.line(onward('vci3m'), 'ahead');
  plot.dots(onward('vci3m').slice(start.length), 'ahead', vciText);
  plot.line(samplesOf(recent, 'vci3m'), 'now');
  plot.dots(samplesOf(recent, 'vci3m'), 'now', vciText);
  const outlook = steps.length > 0 ? [['Outlook', 'line ahead']] : [];
  return chartOf(title, plot, [['VCI3M', 'line now'], ['VCI', 'dashes median'], ...outlook]);
}

/** This season against earlier years, and the condition with its outlook. A chart with nothing to show is left out. */
export function chartsOf(series: ZoneSeries, index: string, size: PlotSize): HTMLElement[] {
  if (series.rows.length === 0) return [];
  return [seasonChart(series, index, size), conditionChart(series, size)].filter((chart) => !!chart);
}
