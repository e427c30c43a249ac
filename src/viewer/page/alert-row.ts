import type { DescribedAlert } from '../../sinks/alert-filter.js';
import { capitalised, counted, element, inHectares, signed } from './dom.js';

type Listed = Omit<DescribedAlert, 'geometry'>;

/** Growth since a review is pointed out from this ratio on. */
const MARKED_GROWTH = 1.5;

export function titleOf({ kind, scope, hectares, pixels }: Listed): string {
  const area = hectares === null ? counted(pixels, 'pixel') : inHectares(hectares);
  return `${capitalised(scope ? `${scope} ${kind}` : kind)} of ${area}`;
}

/** The review in words, with what has happened since that its author could not know. */
export function reviewOf({ id, status, pixels, review }: Listed): string {
  if (!review) return '';
  const isOwn = review.alert === id;
  const since = [
    !isOwn && 'on a part since merged',
    isOwn && status === 'confirmed' && review.status === 'provisional' && 'confirmed since',
    isOwn && pixels >= MARKED_GROWTH * review.pixels && 'has grown since',
  ].filter(Boolean);
  const caveat = since.length > 0 ? ` (${since.join(', ')})` : '';
  return `${capitalised(review.verdict)} ${review.at.slice(0, 10)}${caveat}${review.note && `: ${review.note}`}`;
}

export function rowOf(alert: Listed): HTMLButtonElement {
  const { id, kind, status, onset, confirmedOn, closedOn, mergedInto, magnitude, confidence, zones, review } = alert;
  const since = closedOn ? `${mergedInto ? 'merged' : status} ${closedOn}` : confirmedOn && `confirmed ${confirmedOn}`;
  const line = (...parts: (string | null)[]) =>
    element('span', { className: 'quiet' }, parts.filter(Boolean).join(' · '));
  const places = zones.map(({ label }) => label).join(' · ');
  const row = element(
    'button',
    { value: id, title: id },
    element('strong', {}, titleOf(alert)),
    element('span', { className: 'status' }, status),
    places && element('span', { className: 'quiet places', title: places }, `In ${places}`),
    line(`From ${onset}`, since),
    line(`Change ${signed(magnitude, 2)}`, `confidence ${Math.round(100 * confidence)} %`),
    review ? element('span', { className: 'quiet verdict' }, reviewOf(alert)) : '',
  );
  Object.assign(row.dataset, { kind, status, review: review?.verdict ?? '' });
  return row;
}
