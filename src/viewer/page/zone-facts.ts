/** A zone's figures in words, for its panel, the table and the bulletin. */
import { cssColour } from '../../raster/colours.js';
import { DROUGHT_VCI, type DroughtClass, type Outlook, type ZoneRow } from '../../zones/types.js';
import { capitalised, element, inHectares, signed, svg, table } from './dom.js';
import { CLASSES } from './layers.js';
import { MONTHS } from './plot.js';

const NONE = '–';

/** Rounded down, so that 34.97 is not shown as 35.0 beside the class that ends at 35. */
export const vciText = (value?: number | null): string =>
  typeof value === 'number' ? (Math.floor(10 * value + 1e-6) / 10).toFixed(1) : NONE;

const percent = (share: number | null): string => (share === null ? NONE : `${Math.round(100 * share)} %`);

/** A forecast is never shown as certain. */
export const chanceText = (chance: number): string =>
  chance < 0.01 ? '<1 %' : chance > 0.99 ? '>99 %' : percent(chance);

const dayOf = (date: string): string => `${Number(date.slice(8))} ${MONTHS[Number(date.slice(5, 7)) - 1]}`;

export function classChip(name?: DroughtClass | null): HTMLElement {
  const { label, colour } = CLASSES[name ?? 'none'];
  const swatch = svg('svg', { viewBox: '0 0 1 1' }, svg('rect', { width: 1, height: 1, fill: cssColour(colour) }));
  return element('span', { className: 'chip' }, swatch, label);
}

export function factsOf(row: ZoneRow, index: string): HTMLElement {
  const { percentOfMedian, z, alertHectares, baseline } = row;
  const facts = [
    ['VCI3M', vciText(row.vci3m), 'The mean VCI of the last 90 days'],
    ['VCI', vciText(row.vci), "0 is the baseline's worst for the time of year, and 100 its best"],
    [index, row.value?.toFixed(3) ?? NONE, 'The mean of the smoothed values'],
    ['Of median', percent(percentOfMedian && percentOfMedian / 100), "Against the baseline's median"],
    ['z-score', z === null ? NONE : signed(z, 2), "Standard deviations from the baseline's mean"],
    ['Critically low', percent(row.criticalShare), 'The share of the area whose z-score is under −1'],
    ['Loss alerts', alertHectares === null ? NONE : inHectares(alertHectares), 'Provisional or confirmed'],
    ['Observed', percent(row.observedShare), 'The share that was seen, and not filled'],
    ['Baseline', baseline ? [...new Set(baseline)].join('–') : NONE, `${row.baselineYears} of them have this season`],
  ];
  const items = facts.map(([name, value, title]) =>
    element('div', { title }, element('dt', {}, name), element('dd', {}, value)),
  );
  return element('dl', { className: 'facts' }, ...items);
}

/** What a reader must know before trusting a row. Empty when there is nothing. */
export function caveatsOf(row: ZoneRow | undefined, hasTiles: boolean): string {
  if (!row) return hasTiles ? 'This zone has no figures by this date.' : 'This zone lies on no tile of the store.';
  return [
    row.reason && `${capitalised(row.reason)}.`,
    row.coveredShare > 0 && row.coveredShare < 0.99 && `The figures cover ${percent(row.coveredShare)} of the zone.`,
    row.coveredShare > 1.01 && 'Its tiles overlap, so some ground counts twice.',
  ]
    .filter(Boolean)
    .join(' ');
}

/** The outlook's steps, each beside its past skill. */
export function outlookTable({ steps, reason }: Outlook): HTMLElement {
  const heading = element('h3', {}, 'Outlook for VCI3M');
  if (steps.length === 0) {
    return element('section', { className: 'outlook' }, heading, element('p', {}, `None: ${reason}.`));
  }
  const line = (name: string, text: (step: (typeof steps)[number]) => string) => [name, ...steps.map(text)];
  const figures = table(
    ['', ...steps.map(({ date }) => element('time', { dateTime: date, title: date }, dayOf(date)))],
    [
      line('Expected', ({ vci3m }) => vciText(vci3m)),
      line('90 % interval', ({ low, high }) => `${Math.floor(low)}–${Math.ceil(high)}`),
      line(`Chance under ${DROUGHT_VCI}`, ({ droughtChance }) => chanceText(droughtChance)),
      line('Past error (RMSE)', ({ skill }) => skill.rmse.toFixed(1)),
      line('… if VCI is held', ({ skill }) => skill.persistenceRmse.toFixed(1)),
      line('Intervals that held', ({ skill }) => percent(skill.coverage)),
    ],
  );
  const method = `Skill over ${steps.at(-1)!.skill.forecasts} or more past forecasts.`;
  return element('section', { className: 'outlook' }, heading, figures, element('p', {}, method));
}
