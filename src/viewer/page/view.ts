import { ALERT_KINDS, ALERT_STATUSES, type AlertKind, type AlertStatus } from '../../monitoring/alert.js';
import type { IsoDate } from '../../raster/calendar.js';
import { REVIEW_STATES, type ReviewState } from '../../sinks/alert-filter.js';
import type { Pixel, TileInfo, TileState } from '../contract.js';
import { LAYER_NAMES, type LayerName } from './layers.js';

export const ORDERS = ['largest', 'newest', 'strongest'] as const;
export const SCOPES = ['local', 'regional'] as const;

/** Everything the user has chosen. It is kept in the page's URL. */
export interface View {
  date: IsoDate;
  layer: LayerName;
  first: boolean;
  outlines: boolean;
  /** Whether zones are outlined and named on the layers other than their own. */
  borders: boolean;
  /** The map's centre, and its zoom: log2 of screen pixels per tile pixel. Absent when the whole tile is shown. */
  at?: [column: number, row: number, zoom: number];
  pixel?: Pixel;
  /** A zone's id. It shares a panel with `pixel`, so only one of them is set. */
  zone?: string;
  bulletin: boolean;
  alert?: string;
  status?: AlertStatus;
  kind?: AlertKind;
  scope?: (typeof SCOPES)[number];
  /** The id of a zone that listed alerts must touch. */
  within?: string;
  review?: ReviewState;
  hectares?: number;
  order: (typeof ORDERS)[number];
  search: string;
}

export type Change = (part: Partial<View>) => void;

const DEFAULTS = {
  layer: 'filled',
  first: false,
  outlines: true,
  borders: true,
  bulletin: false,
  order: 'largest',
  search: '',
} as const;

/** The published date that `date` falls in, or the first one if it is earlier than all. */
export const dateOn = ({ dates }: TileInfo, date: string): IsoDate =>
  (dates.findLast((published) => published.date <= date) ?? dates[0]).date;

export const isInside = ({ width, height }: TileInfo, [column, row]: number[]): boolean =>
  column >= 0 && column < width && row >= 0 && row < height;

/** Read a view from a query string. Missing or invalid values take their defaults. */
export function parseView(search: string, tile: TileState): View {
  const query = new URLSearchParams(search);
  const oneOf = <Choice>(name: string, choices: readonly Choice[]) => choices.find((one) => one === query.get(name));
  const numbers = (name: string, count: number): number[] | undefined => {
    const parts = query.get(name)?.split(',').map(Number.parseFloat);
    return parts?.length === count && parts.every(Number.isFinite) ? parts : undefined;
  };
  const pixel = numbers('pixel', 2)?.map(Math.floor) as Pixel | undefined;
  const zone = (tile.zones && query.get('zone')) || undefined;
  const layers = LAYER_NAMES.filter((name) => name !== 'zones' || tile.zones);
  // Every address that the page writes has a date, so this changes no saved view.
  const opensOnZones = tile.zones?.hasClasses && !['date', 'pixel', 'alert'].some((name) => query.has(name));
  return {
    date: dateOn(tile, query.get('date') || '9999'),
    layer: oneOf('layer', layers) ?? (opensOnZones ? 'zones' : DEFAULTS.layer),
    first: query.get('first') === 'true',
    outlines: query.get('outlines') !== 'false',
    borders: query.get('borders') !== 'false',
    at: numbers('at', 3) as View['at'],
    pixel: pixel && !zone && isInside(tile, pixel) ? pixel : undefined,
    zone,
    bulletin: !!zone && query.get('bulletin') === 'true',
    alert: query.get('alert') || undefined,
    status: oneOf('status', ALERT_STATUSES),
    kind: oneOf('kind', ALERT_KINDS),
    scope: oneOf('scope', SCOPES),
    within: query.get('within') || undefined,
    review: oneOf('review', REVIEW_STATES),
    hectares: numbers('hectares', 1)?.find((least) => least > 0),
    order: oneOf('order', ORDERS) ?? DEFAULTS.order,
    search: query.get('search') ?? DEFAULTS.search,
  };
}

export function formatView(view: View, tile: string): string {
  const chosen = Object.entries({ tile, ...view }).filter(
    ([name, value]) => value !== undefined && value !== DEFAULTS[name as keyof typeof DEFAULTS],
  );
  return `?${new URLSearchParams(chosen.map(([name, value]) => [name, String(value)]))}`.replaceAll('%2C', ',');
}
