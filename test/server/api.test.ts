import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { describe, expect, it } from 'vitest';
import { writeSimulatedScene } from '../../src/simulation/scenes.js';
import { run, verdure } from '../support/cli.js';
import { apiOf } from '../support/service.js';
import { DATES, LANDSCAPE, localSetting } from './local.js';

describe('the gRPC API without Kafka', () => {
  it('publishes a submitted composite, streams it, and returns its tile and series', async () => {
    const { start, eventOf, store } = localSetting();
    const api = apiOf(await start());
    const stream = await api.stream('StreamTiles', { tiles: ['north'] });
    const submit = async (tile, date) => api.call('SubmitComposite', { event: await eventOf(tile, date) });
    const answers = [];
    for (const at of [10, 11, 13]) answers.push(await submit('north', DATES[at]));
    expect(answers[0]).toMatchObject({
      result: 'SUBMIT_RESULT_UPDATED',
      published: [{ id: `north/${DATES[10]}/1`, observed: true, item: `${store}/north/${DATES[10]}/item.json` }],
    });
    expect(await submit('north', DATES[11])).toEqual({ result: 'SUBMIT_RESULT_UNCHANGED', published: [] });

    const [north] = (await api.call('ListTiles')).tiles;
    expect(north).toMatchObject({ tile: 'north', width: 24, height: 16, method: 'st-tensor', generation: 3 });
    expect(north).toMatchObject({ firstDate: DATES[10], newestDate: DATES[13], publishedDates: 4, missingDates: 1 });

    const [west, south, east, top] = north.bbox;
    const point = { longitude: (west + east) / 2 + 1e-4, latitude: (south + top) / 2 + 1e-4 };
    const { values } = await api.call('GetSeries', point);
    const csv = await verdure('export', store, '--point', `${point.longitude},${point.latitude}`, '--band', 'filled');
    const rows = csv.trim().split(/\r?\n/).slice(1);
    expect(values.map(({ date, bands }) => [date, bands.filled])).toEqual(
      rows.map((row) => [row.split(',')[0], Number(row.split(',')[1])]),
    );
    const bounded = await api.call('GetSeries', { ...point, fromDate: DATES[11], toDate: DATES[12] });
    expect(bounded.values).toEqual(values.slice(1, 3));

    await submit('east', DATES[10]);
    await expect(api.call('GetSeries', point)).rejects.toThrow('lies in the tiles east, north');
    expect((await api.call('GetSeries', { ...point, tile: 'east' })).values).toHaveLength(1);
    await expect(api.call('GetSeries', { longitude: 1 })).rejects.toMatchObject({ code: status.NOT_FOUND });
    const page = await api.call('ListTiles', { pageSize: 1 });
    const rest = await api.call('ListTiles', { pageSize: 1, pageToken: page.nextPageToken });
    expect([page.tiles[0].tile, rest.tiles[0].tile, rest.nextPageToken]).toEqual(['east', 'north', '']);
    expect(stream.received.map(({ published }) => published)).toEqual(answers.flatMap(({ published }) => published));
  });

  it('refuses bad requests with their cause, and goes on', async () => {
    const { start, eventOf, home, root } = localSetting();
    const good = await eventOf('north', DATES[0]);
    const outside = await writeSimulatedScene(join(home, 'private'), LANDSCAPE, DATES[0]);
    symlinkSync(outside[0], join(root, 'link_NDVI_2022-01-01.tif'));
    writeFileSync(join(root, 'text_NDVI_2022-01-01.tif'), 'no image');
    const api = apiOf(await start({ 'limits.megapixels': 0.0004 }));
    const large = await eventOf('large', DATES[0], new LANDSCAPE.constructor({ width: 32, height: 32 }));
    const refusals = [
      [undefined, 'holds no event'],
      [{ ...good, tile: '../north' }, 'cannot be a tile id'],
      [{ ...good, date: '2022-02-30' }, 'is no day'],
      [{ ...good, product: 'mod99' }, 'mod99'],
      [{ ...good, bbox: [1, 2] }, 'bbox'],
      [{ ...good, files: outside }, 'outside the roots'],
      [{ ...good, datesFile: outside[0] }, 'outside the roots'],
      [{ ...good, files: [join(root, '../private/a.tif')] }, 'outside the roots'],
      [{ ...good, files: [join(root, 'link_NDVI_2022-01-01.tif')] }, 'link that leaves the roots'],
      [{ ...good, files: [join(root, 'north')] }, 'no plain file'],
      [{ ...good, files: [join(root, 'text_NDVI_2022-01-01.tif')] }, 'text_NDVI'],
      [large, 'limits.megapixels'],
    ];
    for (const [event, cause] of refusals) {
      const refusal = { code: status.INVALID_ARGUMENT, details: expect.stringContaining(cause) };
      await expect(api.call('SubmitComposite', { event })).rejects.toMatchObject(refusal);
    }
    const huge = api.call('SubmitComposite', { event: { ...good, stamp: 'x'.repeat(300_000) } });
    await expect(huge).rejects.toMatchObject({ code: status.RESOURCE_EXHAUSTED });
    await expect(api.call('GetSeries', { latitude: 91 })).rejects.toMatchObject({ code: status.INVALID_ARGUMENT });
    await expect(api.call('ListAlerts', { tiles: ['../x'] })).rejects.toMatchObject({ code: status.INVALID_ARGUMENT });
    expect((await api.call('ListTiles')).tiles).toEqual([]);
    expect((await api.call('SubmitComposite', { event: good })).result).toBe('SUBMIT_RESULT_UPDATED');
  });

  it('can be used by a client that knows it only through reflection', async () => {
    const { start, eventOf } = localSetting();
    const url = `http://${(await start()).addresses().grpc}`;
    const curl = (...args) =>
      run('npx', ['--no', 'buf', 'curl', '--protocol=grpc', '--http2-prior-knowledge', ...args]);
    const call = async (method, body) => JSON.parse(await curl(`${url}/${method}`, '-d', JSON.stringify(body)));
    expect(await call('grpc.health.v1.Health/Check', {})).toEqual({ status: 'SERVING' });
    const event = { ...(await eventOf('north', DATES[0])), nodata: -3000 };
    expect(await call('verdure.v1.VerdureService/SubmitComposite', { event })).toMatchObject({
      result: 'SUBMIT_RESULT_UPDATED',
    });
    expect(await curl('--list-methods', url)).toContain('verdure.v1.VerdureService/StreamAlerts');
  });

  it('ends its streams and exits with 0 on SIGTERM', async () => {
    const service = await localSetting().start();
    const stream = await apiOf(service).stream('StreamAlerts');
    const { status: exit, stdout, stderr } = await service.stop();
    expect([exit, stdout]).toEqual([0, '']);
    expect(await stream.ended).toMatchObject({
      code: status.UNAVAILABLE,
      details: expect.stringContaining('stopping'),
    });
    expect(
      stderr
        .trim()
        .split('\n')
        .map(JSON.parse)
        .map(({ msg }) => msg),
    ).toEqual(['listening', 'stopping', 'stopped']);
  });
});
