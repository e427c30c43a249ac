import { CLASS_BREAKS, DROUGHT_CLASSES, DROUGHT_VCI, type ZoneRow } from '../../zones/types.js';
import type { Bulletin } from '../contract.js';
import { reviewOf, titleOf } from './alert-row.js';
import { bulletinMap } from './bulletin-map.js';
import { counted, element, table } from './dom.js';
import { chartsOf } from './zone-charts.js';
import { caveatsOf, chanceText, classChip, factsOf, outlookTable, vciText } from './zone-facts.js';

/** More would not fit one page. */
const MAX_ALERTS = 5;
const CHART_SIZE = { width: 335, height: 175 };

function summaryOf({ rows, outlook }: Bulletin, { class: name, vci3m }: ZoneRow): string {
  if (!name || vci3m === null) return 'No drought class can be given.';
  const state = vci3m < DROUGHT_VCI ? `in ${name} drought` : name;
  const changed = rows.findLastIndex((row) => row.class !== name);
  const [before, step] = [rows[changed]?.class, outlook.steps.at(-1)];
  return [
    `Vegetation is ${state}, with a VCI3M of ${vciText(vci3m)}.`,
    before && `The class changed from ${before} on ${rows[changed + 1].date}.`,
    step && `The chance of drought on ${step.date} is ${chanceText(step.droughtChance)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function alertsOf({ alerts, alertCount, date }: Bulletin): HTMLElement {
  const rows = alerts
    .slice(0, MAX_ALERTS)
    .map((alert) => [
      titleOf(alert),
      `from ${alert.onset}`,
      alert.confirmedOn && alert.confirmedOn <= date ? `confirmed ${alert.confirmedOn}` : 'provisional',
      reviewOf(alert),
    ]);
  const more = alertCount > rows.length ? `And ${counted(alertCount - rows.length, 'more alert')}. ` : '';
  const remark = `${more}An area is the alert's last recorded one, and includes any part outside the zone.`;
  return element(
    'section',
    { className: 'open-alerts' },
    element('h3', {}, 'Open alerts'),
    rows.length > 0 ? table(['Alert', 'Onset', 'Status', 'Review'], rows) : '',
    element('p', {}, rows.length > 0 ? remark : 'None.'),
  );
}

function footerOf(index: string): HTMLElement {
  const classes = DROUGHT_CLASSES.map((name, at) => {
    const range = at < CLASS_BREAKS.length ? `under ${CLASS_BREAKS[at]}` : `from ${CLASS_BREAKS[at - 1]}`;
    return element('li', {}, classChip(name), range);
  });
  const method =
    `The vegetation condition index (VCI) places each pixel's gap-filled, smoothed ${index} between the worst (0) and ` +
    `the best (100) of the baseline years, at the same time of year. VCI3M is the zone's mean over 90 days, and ` +
    `drought is a VCI3M under ${DROUGHT_VCI}. Critically low is the share with a z-score under −1. The newest figures ` +
    `may be revised. Made by Verdure on ${new Date().toISOString().slice(0, 10)}.`;
  return element('footer', {}, element('ul', { className: 'key' }, ...classes), element('p', {}, method));
}

/** A zone's bulletin. It fits one sheet of A4 or Letter. */
export function bulletinOf(bulletin: Bulletin, index: string): HTMLElement {
  const { zone, date, rows, outlook } = bulletin;
  const row = rows.at(-1);
  const lead = element(
    'div',
    {},
    element('p', { className: 'kicker' }, `Vegetation bulletin · ${date}`),
    element('h2', {}, zone.label),
    classChip(row?.class),
    element('p', { className: 'summary' }, row ? summaryOf(bulletin, row) : ''),
    element('p', { className: 'caveats' }, caveatsOf(row, zone.tiles.length > 0)),
  );
  return element(
    'article',
    { className: 'sheet' },
    element('div', { className: 'lead' }, lead, bulletinMap(bulletin)),
    row ? factsOf(row, index) : '',
    element('div', { className: 'pair' }, ...chartsOf(bulletin, index, CHART_SIZE)),
    outlookTable(outlook),
    alertsOf(bulletin),
    footerOf(index),
  );
}
