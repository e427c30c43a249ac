/** People's reviews of alerts. Each tile has one document, apart from its state, so that no update replaces it. */
import { isDeepStrictEqual } from 'node:util';
import { codeOf, VerdureError } from '../errors.js';
import type { Alert } from '../monitoring/alert.js';
import { getJson, updateJson } from '../store/json.js';
import { isTileId } from '../store/keys.js';
import type { Store } from '../store/store.js';
import { MAX_NOTE_LENGTH, type Review, type Verdict } from './alert-filter.js';
import { readAlerts } from './published.js';

const FORMAT = 1;
/** For each tile. At the limit, reviews of alerts that are no longer listed make room. */
const MAX_REVIEWS = 20_000;

interface StoredReview extends Review {
  /** The alerts that absorbed the reviewed one, in turn. It is stored because merged alerts do not stay listed. */
  mergedInto: string[];
}

interface Document {
  format: number;
  /** Oldest first. */
  reviews: StoredReview[];
}

type Link = Pick<Alert, 'id' | 'mergedInto'>;

export const reviewsKey = (tile: string): string => `.state/reviews/${tile}.json`;

/** Undefined when `id` is not an alert's. */
export function tileOfAlert(id: string): string | undefined {
  const tile = /^(.{1,64})-(?:loss|gain)-\d{8}(?:-\d+){2,3}$/.exec(id)?.[1];
  return tile && isTileId(tile) ? tile : undefined;
}

const unreadable = (store: Store, tile: string, cause?: unknown): VerdureError =>
  new VerdureError(
    'STATE',
    `${store.location}/${reviewsKey(tile)} is damaged, or from a later version. Restore it, or delete it to drop the tile's reviews.`,
    { cause },
  );

const explainDamage = (store: Store, tile: string) => (error: unknown) => {
  throw codeOf(error) === 'STATE' ? unreadable(store, tile, error) : error;
};

/** A document's reviews, each with the merges that `alerts` tell of. */
function reviewsIn(document: Document | undefined, alerts: readonly Link[]): StoredReview[] {
  if (document === undefined) return [];
  const isWhole = (review?: StoredReview): boolean => !!review?.alert && Array.isArray(review.mergedInto);
  if (document?.format !== FORMAT || !Array.isArray(document.reviews) || !document.reviews.every(isWhole)) {
    throw new VerdureError('STATE', 'The reviews have an unknown form.');
  }
  const absorbers = new Map(alerts.map(({ id, mergedInto }) => [id, mergedInto]));
  return document.reviews.map((review) => {
    const stored = [review.alert, ...review.mergedInto];
    const chain = new Set<string>();
    let id: string | null | undefined = review.alert;
    while (id && !chain.has(id)) {
      chain.add(id);
      id = absorbers.has(id) ? absorbers.get(id) : stored[stored.indexOf(id) + 1];
    }
    return { ...review, mergedInto: [...chain].slice(1) };
  });
}

/**
 * Each alert's review, by id. An alert without one of its own takes one from the alerts that it has absorbed: an
 * acknowledgement before a dismissal, then the latest.
 */
function byAlert(reviews: readonly StoredReview[]): Map<string, Review> {
  const [inherited, own] = [new Map<string, Review>(), new Map<string, Review>()];
  for (const { mergedInto, ...review } of reviews) {
    own.set(review.alert, review);
    for (const id of mergedInto) {
      if (review.verdict === 'acknowledged' || inherited.get(id)?.verdict !== 'acknowledged') inherited.set(id, review);
    }
  }
  return new Map([...inherited, ...own]);
}

/** A tile's reviews, by alert id. `alerts` are those at hand: the tile's list, or one update's. It costs one read. */
export function readReviews(store: Store, tile: string, alerts: readonly Link[]): Promise<Map<string, Review>> {
  return getJson<Document>(store, reviewsKey(tile))
    .then((stored) => byAlert(reviewsIn(stored?.value, alerts)))
    .catch(explainDamage(store, tile));
}

export interface ReviewRequest {
  /** The alert's id. */
  id: string;
  /** Null takes the review back, with those of the alerts that this one has absorbed. */
  verdict: Verdict | null;
  note?: string;
}

/**
 * Acknowledge or dismiss an alert, or take that back. Returns the alert with its review, or undefined if it is not
 * listed. Throws `INPUT` past a limit.
 */
export async function reviewAlert(
  store: Store,
  { id, verdict, note = '' }: ReviewRequest,
): Promise<(Alert & { review: Review | null }) | undefined> {
  if (note.length > 2 * MAX_NOTE_LENGTH || [...note].length > MAX_NOTE_LENGTH) {
    throw new VerdureError('INPUT', `The note is too long. Keep it to ${MAX_NOTE_LENGTH} characters.`);
  }
  const tile = tileOfAlert(id);
  const alerts = tile ? await readAlerts(store, tile) : [];
  const alert = alerts.find((listed) => listed.id === id);
  if (!tile || !alert) return undefined;
  const { status, pixels } = alert;
  const review = verdict && { alert: id, verdict, note, at: new Date().toISOString(), status, pixels };
  await updateJson<Document>(store, reviewsKey(tile), (document) => {
    const others = reviewsIn(document, alerts).filter((other) => other.alert !== id);
    const reviews = review
      ? [...withRoom(others, alerts, tile), { ...review, mergedInto: [] }]
      : others.filter(({ mergedInto }) => !mergedInto.includes(id));
    return { format: FORMAT, reviews: reviewsIn({ format: FORMAT, reviews }, alerts) };
  }).catch(explainDamage(store, tile));
  return { ...alert, review };
}

function withRoom(reviews: StoredReview[], alerts: readonly Link[], tile: string): StoredReview[] {
  if (reviews.length < MAX_REVIEWS) return reviews;
  const listed = new Set(alerts.map(({ id }) => id));
  const spare = reviews.findIndex(({ alert, mergedInto }) => ![alert, ...mergedInto].some((id) => listed.has(id)));
  if (spare >= 0) return reviews.toSpliced(spare, 1);
  throw new VerdureError('INPUT', `Tile ${tile} has ${MAX_REVIEWS} reviews, which is the limit. Take some back.`);
}

/** Record the merges of reviewed alerts, while they are listed. Safe to repeat. Damaged reviews never stop an update. */
export async function followMerges(store: Store, tile: string, alerts: readonly Link[]): Promise<void> {
  if (!alerts.some(({ mergedInto }) => mergedInto)) return;
  await updateJson<Document>(store, reviewsKey(tile), (document) => {
    const reviews = reviewsIn(document, alerts);
    return !document || isDeepStrictEqual(reviews, document.reviews) ? undefined : { format: FORMAT, reviews };
  }).catch((error: unknown) => {
    if (codeOf(error) !== 'STATE') throw error;
  });
}
