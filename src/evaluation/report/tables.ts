import type { TileResult } from '../evaluate.js';
import type { ScenarioResult } from '../scoreboard.js';
import { BAND_NAMES, byError, CLASS_COLUMNS, ERROR_COLUMNS, fixed } from '../wording.js';
import { markup, type Markup } from './html.js';
import { RAMP_COLOURS } from './maps.js';

/** The heading of a method's row. */
export type Name = (method: string) => Markup;

/** A table cell. It is highlighted if `value`, as rounded, is the best of `all`, unless all are tied. */
function cell(value: number | null, all: (number | null)[], digits: number, loss = (one: number) => -one): Markup {
  const lossOf = (one: number | null): number => (one === null ? Infinity : loss(Number(fixed(one, digits))));
  const losses = all.map(lossOf);
  const isBest = lossOf(value) === Math.min(...losses) && lossOf(value) < Math.max(...losses);
  return markup`<td${isBest && markup` class="best"`}>${fixed(value, digits)}</td>`;
}

const headings = (titles: string[]): Markup[] => titles.map((title) => markup`<th scope="col">${title}</th>`);

export function rankingTable({ ranking, scenarios }: TileResult, name: Name): Markup {
  const overall = ranking.standings.map(({ mae }) => mae);
  const rows = ranking.standings.map(({ method, mae, windowsLed, seconds }) => {
    const errors = scenarios.map(({ scores }) =>
      cell(
        scores.find((score) => score.method === method)!.mae,
        scores.map((score) => score.mae),
        4,
        Math.abs,
      ),
    );
    return markup`<tr>${name(method)}${cell(mae, overall, 4, Math.abs)}
      <td class="bar"><i style="width: ${fixed((100 * mae) / (Math.max(...overall) || 1), 1)}%"></i></td>
      ${errors}<td>${windowsLed}</td><td>${fixed(seconds, 2)}</td></tr>`;
  });
  const titles = ['overall', '', ...scenarios.map((scenario) => scenario.name), 'areas led', 'seconds'];
  return markup`<div class="scroll"><table><thead><tr><th scope="col">MAE</th>${headings(titles)}</tr></thead><tbody>${rows}</tbody></table></div>`;
}

export function scenarioTable({ scores }: ScenarioResult, name: Name, threshold: number): Markup {
  const rows = byError(scores).map((score) => {
    const cells = (columns: typeof ERROR_COLUMNS): Markup[] =>
      columns.map(({ of, digits, loss }) => cell(of(score), scores.map(of), digits, loss));
    const bands = score.bands.map(
      (share, at) => markup`<i style="flex: ${fixed(share, 4)}; background: ${RAMP_COLOURS[at]}"
        title="${BAND_NAMES[at]}: ${fixed(100 * share, 1)} %">${share >= 0.1 && fixed(100 * share, 0)}</i>`,
    );
    return markup`<tr>${name(score.method)}${cells(ERROR_COLUMNS)}<td><div class="bands">${bands}</div></td>
      ${cells(CLASS_COLUMNS)}<td>${fixed(score.seconds, 2)}</td></tr>`;
  });
  const [errors, classes] = [ERROR_COLUMNS, CLASS_COLUMNS].map((columns) =>
    headings(columns.map(({ title }) => title)),
  );
  const key = BAND_NAMES.map((band, at) => markup`<span><b style="background: ${RAMP_COLOURS[at]}"></b>${band}</span>`);
  return markup`<div class="scroll"><table><thead>
    <tr class="groups"><td></td><th colspan="${errors.length}">Error</th><th>% of pixels by MAE</th>
      <th colspan="${classes.length}">Vegetation, at ${threshold} and above</th><td></td></tr>
    <tr><th scope="col">method</th>${errors}<th scope="col" class="key">${key}</th>${classes}${headings(['seconds'])}</tr>
    </thead><tbody>${rows}</tbody></table></div>`;
}
