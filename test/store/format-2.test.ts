// The fixture is the store of format 1 after `verdure store rebuild --revise 2`, with one zone's figures, one review, and
// the notices of the rebuild. The composites that follow are those of that fixture.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { discover } from '../../src/ingest/discovery/discover.js';
import { asStream } from '../../src/ingest/requests.js';
import { verifyTile } from '../../src/maintenance/verify.js';
import { readAlerts } from '../../src/sinks/published.js';
import { readReviews } from '../../src/sinks/reviews.js';
import { takeNotices } from '../../src/store/notices.js';
import { ZoneReader } from '../../src/zones/reader.js';
import { ROOT } from '../support/environment.js';
import { copyOf, pipelineOn, readBand } from '../support/tiles.js';

const FIXTURES = join(ROOT, 'test/fixtures');
const IN_CLEARING = 5 * 12 + 5;
const copyOfFixture = () => copyOf({ location: join(FIXTURES, 'store-format-2/store') });

describe('a store of format 2', () => {
  it('opens whole, with its zones, reviews and notices', async () => {
    const store = copyOfFixture();
    const problems = [...(await verifyTile(store, 'swtsa')), ...(await verifyTile(store, 'st-tensor'))];
    expect(problems.filter(({ isOutdated }) => !isOutdated)).toEqual([]);
    const { rows } = await new ZoneReader(store).series('simulated-reserve-59df6cc1');
    expect(rows.map(({ value }) => value)).toEqual([expect.closeTo(0.616461, 5), expect.closeTo(0.565485, 5)]);
    const reviews = await readReviews(store, 'swtsa', await readAlerts(store, 'swtsa'));
    expect([...reviews.values()]).toMatchObject([{ verdict: 'acknowledged', note: 'A simulated clearing' }]);
    const kinds = [];
    await takeNotices(store, async ({ change }) => void kinds.push(change.kind));
    expect(kinds).toEqual(['rebuilt', 'rebuilt']);
  });

  it.each(['st-tensor', 'swtsa'])('continues by %s, with its settings, observations and alert', async (tile) => {
    const store = copyOfFixture();
    const [next] = (await discover([join(FIXTURES, 'store-format-1/next')], { tile })).tiles;
    const pipeline = pipelineOn(store);
    const { method, revisions } = (await pipeline.submitAll(asStream(next))).at(-1);
    expect([method, revisions.length]).toEqual([tile, 3]);
    expect(await readAlerts(store, tile)).toMatchObject([{ id: `${tile}-loss-20220626-4-2`, status: 'confirmed' }]);

    // This reads the packed values back, and publishes them as they are.
    await pipelineOn(store, { settings: { screen: 'off' } }).amend(tile, { kind: 'rebuilt' });
    expect((await readBand(store, '2022-07-12', 'filled', { tile }))[IN_CLEARING]).toBe(1894);
  });
});
