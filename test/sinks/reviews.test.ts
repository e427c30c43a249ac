import { describe, expect, it } from 'vitest';
import { toGeoJson } from '../../src/monitoring/alert.js';
import { readDescribedAlerts } from '../../src/sinks/described-alerts.js';
import { followMerges, reviewAlert, reviewsKey } from '../../src/sinks/reviews.js';
import { FolderStore } from '../../src/store/folder.js';
import { encodeJson } from '../../src/store/json.js';
import { emptyStore } from '../support/tiles.js';

const TILE = 'my-loss-tile';
const [A, B, C] = [1, 2, 3].map((column) => `${TILE}-loss-20240609-${column}-7`);

/** Publishes a list of alerts, given as each id with the one that absorbed it. */
async function list(store, links) {
  const alerts = Object.entries(links).map(([id, mergedInto]) => ({ id, mergedInto, status: 'confirmed', pixels: 9 }));
  await store.put(`${TILE}/alerts.geojson`, encodeJson(toGeoJson(alerts as never)));
  await followMerges(store, TILE, alerts as never);
  return store;
}
const listed = (links: object = { [A]: null, [B]: null, [C]: null }) => list(emptyStore(), links);
const notes = async ({ location }) =>
  (await readDescribedAlerts(new FolderStore(location), TILE)).map(({ review }) => review?.note ?? null);

describe('a review', () => {
  it('keeps its note as given, is replaced by a later one, and can be taken back', async () => {
    const store = await listed();
    const note = 'Quemado, "ayer" <b>\n=1+1 🔥';
    const { review } = (await reviewAlert(store, { id: B, verdict: 'dismissed', note }))!;
    expect(review).toMatchObject({ alert: B, verdict: 'dismissed', status: 'confirmed', pixels: 9 });
    expect(await notes(store)).toEqual([null, note, null]);
    await reviewAlert(store, { id: B, verdict: 'acknowledged' });
    expect(await notes(store)).toEqual([null, '', null]);
    await reviewAlert(store, { id: B, verdict: null });
    expect(await notes(store)).toEqual([null, null, null]);
  });

  it('is not lost among concurrent writers', async () => {
    const { location } = await listed();
    await Promise.all(
      [A, B, C].map((id) => reviewAlert(new FolderStore(location), { id, verdict: 'dismissed', note: id })),
    );
    expect(await notes({ location })).toEqual([A, B, C]);
  });

  it('passes through merges, and outlasts the merged alerts', async () => {
    const store = await listed();
    await reviewAlert(store, { id: A, verdict: 'acknowledged', note: 'seen' });
    expect(await notes(await list(store, { [A]: B, [B]: null, [C]: null }))).toEqual(['seen', 'seen', null]);
    await list(store, { [B]: C, [C]: null });
    expect(await notes(await list(store, { [C]: null }))).toEqual(['seen']);
    await reviewAlert(store, { id: C, verdict: null });
    expect(await notes(store)).toEqual([null]);
  });

  it("yields to the absorbing alert's own, and a dismissal to an acknowledgement", async () => {
    const store = await listed({ [A]: C, [B]: C, [C]: null });
    await reviewAlert(store, { id: A, verdict: 'acknowledged', note: 'real' });
    await reviewAlert(store, { id: B, verdict: 'dismissed', note: 'cloud' });
    expect(await notes(store)).toEqual(['real', 'cloud', 'real']);
    await reviewAlert(store, { id: C, verdict: 'dismissed', note: 'own' });
    expect(await notes(store)).toEqual(['real', 'cloud', 'own']);
  });

  it('is refused for an unlisted alert, or with over 1,000 characters', async () => {
    const store = await listed({ [A]: null });
    for (const id of [B, '', '../x-loss-20240609-1-1']) {
      expect(await reviewAlert(store, { id, verdict: 'dismissed' })).toBeUndefined();
    }
    await expect(reviewAlert(store, { id: A, verdict: 'dismissed', note: 'é'.repeat(1001) })).rejects.toThrow('1000');
    expect(await store.list('.state/')).toEqual([]);
    expect(await reviewAlert(store, { id: A, verdict: 'dismissed', note: '🔥'.repeat(1000) })).toBeDefined();
  });

  it('makes room at the limit by dropping the oldest of an unlisted alert', async () => {
    const store = await listed();
    const ids = [A, ...Array.from({ length: 19_999 }, (_, at) => `gone-${at}`)];
    const reviews = ids.map((alert) => ({ alert, verdict: 'dismissed', note: 'old', mergedInto: [] }));
    await store.put(reviewsKey(TILE), encodeJson({ format: 1, reviews }));
    await reviewAlert(store, { id: B, verdict: 'dismissed', note: 'new' });
    const kept = JSON.parse(Buffer.from((await store.get(reviewsKey(TILE)))!.bytes).toString()).reviews;
    expect(kept.map(({ alert }) => alert)).toEqual([A, ...ids.slice(2), B]);
  });

  it.each(['{"form', 'null', '{"format":2,"reviews":[]}'])('is never written over the unreadable %s', async (text) => {
    const store = await listed();
    await store.put(reviewsKey(TILE), Buffer.from(text));
    await list(store, { [A]: B, [B]: null });
    await expect(reviewAlert(store, { id: B, verdict: 'dismissed' })).rejects.toThrow(/tile\.json is damaged/);
    expect(Buffer.from((await store.get(reviewsKey(TILE)))!.bytes).toString()).toBe(text);
  });
});
