import { once } from 'node:events';
import { createServer } from 'node:net';
import { status } from '@grpc/grpc-js';
import { describe, expect, it, onTestFinished } from 'vitest';
import { until } from '../stack/process.js';
import { startS3Mock } from '../store/s3-mock.js';
import { BIN, start } from '../support/cli.js';
import { apiOf } from '../support/service.js';
import { DATES, localSetting } from './local.js';
import { startBadSources } from './sources.js';

const QUICK = { VERDURE_CALLS_NOTICE_SECONDS: '0.3', VERDURE_CALLS_TIMEOUT_SECONDS: '1' };

describe('a frozen S3', () => {
  it("is named on a command's terminal, and the command ends well once it thaws", async () => {
    const mock = Object.assign(await startS3Mock(), { rule: () => 'hang' });
    const { files } = await localSetting().eventOf('north', DATES[0]);
    const args = [BIN, 'reconstruct', ...files, '--out', 's3://bucket/tiles', '--method', 'linear', '--workers', 1];
    const { output, ended } = start(process.execPath, args, { env: { ...QUICK, VERDURE_CALLS_TIMEOUT_SECONDS: '3' } });
    await until('the note', () => /Waiting for .* s to \w+ s3:\/\/bucket\/tiles\//.test(output.stderr));
    mock.rule = undefined;
    expect(await ended).toMatchObject({ status: 0 });
    expect(mock.objects.has('tiles/catalog.json')).toBe(true);
  });

  it("shows in an idle service's log, readiness and metrics, until it thaws", async () => {
    const mock = await startS3Mock();
    const service = await localSetting().start({ store: 's3://bucket/tiles' }, { env: QUICK });
    mock.rule = () => 'hang';
    await service.until(
      'unreadiness',
      async () => (await (await service.get('/readyz')).text()) === 'store: waiting\n',
    );
    await service.until('the metric', async () => (await service.metrics())['verdure_wait_seconds{peer="store"}'] > 0);
    expect(service.logs('waiting').at(-1)).toMatchObject({
      peer: 'store',
      to: expect.stringContaining('s3://bucket/tiles/'),
    });
    mock.rule = undefined;
    await service.ready();
  });
});

describe('a frozen peer of verdure publish', () => {
  it.each([
    ['--to', 'hear from'],
    ['--brokers', 'create the topics'],
  ])('is named, and ends the command: %s', async (flag, what) => {
    const server = createServer((socket) => socket.resume().on('error', () => {}));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const { files } = await localSetting().eventOf('north', DATES[0]);
    const args = [BIN, 'publish', ...files, flag, `127.0.0.1:${server.address().port}`];
    const { status, stderr } = await start(process.execPath, args, { env: QUICK, timeout: 60_000 }).ended;
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(new RegExp(`Waiting for .* to ${what}.*no answer for 1 s`, 's')),
    ]);
  });
});

describe('a submitted event whose source is silent', () => {
  it('can be skipped, which its caller is told', async () => {
    const sources = await startBadSources();
    const service = await localSetting().start({ roots: sources.root });
    const api = apiOf(service);
    const submitted = api.call('SubmitComposite', { event: sources.eventOf('silent') }).catch((error) => error);
    const { id, state } = await service.until('the event', async () => (await api.call('ListEvents')).events[0]);
    expect(state).toBe('fetching');
    await api.call('SkipEvent', { id });
    expect(await submitted).toMatchObject({ code: status.ABORTED });
    await expect(api.call('SkipEvent', { id })).rejects.toMatchObject({ code: status.NOT_FOUND });
  });
});
