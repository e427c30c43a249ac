import { cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeSimulatedScene } from '../../src/simulation/scenes.js';
import { verdure } from '../support/cli.js';
import { apiOf } from '../support/service.js';
import { DATES, LANDSCAPE, localSetting } from './local.js';

describe('a running service', () => {
  it("streams what store commands did, and its tiles' metrics follow", async () => {
    const { start, eventOf, store } = localSetting();
    const service = await start({ method: 'linear' });
    const api = apiOf(service);
    for (const tile of ['north', 'south']) {
      for (const date of DATES.slice(0, 2)) await api.call('SubmitComposite', { event: await eventOf(tile, date) });
    }
    const { received } = await api.stream('StreamTileChanges');
    await verdure('store', 'retract', store, '--tile', 'north', '--date', DATES[1]);
    await verdure('store', 'remove', store, '--tile', 'south');

    await service.until('both changes', () => received.length === 2);
    expect(received.map(({ changed }) => changed)).toMatchObject([
      { tile: 'north', kind: 'TILE_CHANGE_KIND_RETRACTED', removedDates: [DATES[1]] },
      { tile: 'south', kind: 'TILE_CHANGE_KIND_REMOVED' },
    ]);
    const days = (Date.now() - Date.parse(DATES[0])) / 86_400_000;
    await service.until('the metrics', async () => {
      const metrics = await service.metrics();
      const age = metrics['verdure_tile_newest_composite_age_seconds{tile="north"}'] / 86_400;
      return Math.abs(age - days) < 1 && metrics.verdure_tiles === 1 && !Object.keys(metrics).join().includes('south');
    });
  });

  it('reads watched files as its keys say, and reports a scene set aside and a jump in date', async () => {
    const { start, home, inbox, eventOf } = localSetting();
    const [file] = await writeSimulatedScene(home, LANDSCAPE, DATES[0]);
    const stated = { 'watch.datePattern': '{year}_{16day}', 'watch.tile': 'farm', 'watch.calendar': 'terra' };
    const service = await start({ method: 'linear', ...stated });
    cpSync(file, join(inbox, 'ndvi_2022_03.tif'));
    cpSync(file, join(inbox, 'ndvi_2023_01.tif'));
    await service.until('both dates', () => service.logs('updated').length === 2);
    expect(service.logs('updated').map(({ date }) => date)).toEqual(['2022-02-02', '2023-01-01']);

    const api = apiOf(service);
    for (const date of DATES.slice(0, 4)) await api.call('SubmitComposite', { event: await eventOf('north', date) });
    const event = { ...(await eventOf('north', DATES[4])), scale: 0.000001 };
    expect(await api.call('SubmitComposite', { event })).toMatchObject({ result: 'SUBMIT_RESULT_UNCHANGED' });
    expect(service.logs('set aside')).toMatchObject([
      { cause: 'too-small', reason: expect.stringContaining(basename(event.files[0])) },
    ]);
    expect(await service.metrics()).toMatchObject({
      'verdure_scenes_set_aside_total{cause="too-small"}': 1,
      verdure_date_jumps_total: 1,
    });
  });
});
