import { fromDay } from '../../raster/calendar.js';
import { NODATA, SCALE } from '../../raster/cube.js';
import type { TileResult } from '../evaluate.js';
import { isSimulated } from '../protocols.js';
import type { ScenarioResult } from '../scoreboard.js';
import type { Example } from '../trial.js';
import { byError } from '../wording.js';
import { markup, type Markup } from './html.js';

const DAY_SECONDS = 86_400;
/** How many methods a pixel's chart shows at first. More would hide each other; a click shows them. */
const LINES_SHOWN = 3;
const DAYS_SHOWN = 5 * 365;

/** What the page's script draws. */
export interface Chart {
  /** The x axis. With no label it is time, in seconds. */
  x: number[];
  xLabel?: string;
  /** The part of the x axis that is in view at first. */
  view?: [number, number];
  yLabel: string;
  series: {
    label: string;
    colour: string;
    mark: 'line' | 'dots' | 'rings' | 'dashes';
    hidden?: boolean;
    y: (number | null)[];
  }[];
}

export type ColourOf = (method: string) => string;

const figure = (caption: string, chart: Chart): Markup =>
  markup`<figure><figcaption>${caption}</figcaption><div data-chart="${JSON.stringify(chart)}"></div></figure>`;

/** MAE against the level, for each protocol that ran at several. */
export function levelCharts({ scenarios }: TileResult, colourOf: ColourOf): Markup[] {
  const axes = [
    ['random', 'As more is hidden at random', '% of observations hidden'],
    ['gaps', 'As gaps grow longer', 'images hidden in a row'],
    ['missed', 'As more cloud is missed', '% of observations under missed cloud'],
  ];
  return axes.flatMap(([name, caption, xLabel]) => {
    const levels = scenarios.filter(({ protocol }) => protocol === name).sort((a, b) => a.level - b.level);
    if (levels.length < 2) return [];
    const series = levels[0].scores.map(({ method }, at) => ({
      label: method,
      colour: colourOf(method),
      mark: 'line' as const,
      y: levels.map(({ scores }) => Number(scores[at].mae.toFixed(4))),
    }));
    return [figure(caption, { x: levels.map(({ level }) => level), xLabel, yLabel: 'MAE', series })];
  });
}

/** One pixel through time: what the methods saw, the truth, and each method's estimate. */
export function pixelChart(example: Example, scenario: ScenarioResult, index: string, colourOf: ColourOf): Markup {
  const { x, y, days, shown, truth, estimates } = example;
  const scaled = (values: number[]) => values.map((value) => (value === NODATA ? null : value / SCALE));
  const lines = byError(scenario.scores).map((score, rank) => ({
    label: score.method,
    colour: colourOf(score.method),
    mark: scenario.protocol === 'live' ? ('dots' as const) : ('line' as const),
    hidden: rank >= LINES_SHOWN,
    y: scaled(estimates[scenario.scores.indexOf(score)]),
  }));
  const [label, mark] = isSimulated(scenario)
    ? (['reference', 'dashes'] as const)
    : ([scenario.protocol === 'missed' ? 'clear' : 'hidden', 'rings'] as const);
  const lastScored = days[truth.findLastIndex((value) => value !== NODATA)];
  const end = Math.min(days[days.length - 1], Math.max(lastScored + 180, days[0] + DAYS_SHOWN));
  return figure(
    `Column ${x}, row ${y}; the series runs from ${fromDay(days[0])} to ${fromDay(days[days.length - 1])}`,
    {
      x: days.map((day) => day * DAY_SECONDS),
      view: [Math.max(days[0], end - DAYS_SHOWN) * DAY_SECONDS, end * DAY_SECONDS],
      yLabel: index.toUpperCase(),
      series: [
        // The best is drawn last, on top.
        ...lines.reverse(),
        { label: 'seen', colour: '#6b7780', mark: 'dots', y: scaled(shown) },
        { label, colour: '#111111', mark, y: scaled(truth) },
      ],
    },
  );
}
