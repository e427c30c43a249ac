import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { startS3Mock } from '../store/s3-mock.js';
import { apiOf } from '../support/service.js';
import { localSetting } from './local.js';

/** A service in the middle of a download, and the response that it waits for. */
async function busyService() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const roots = `http://127.0.0.1:${server.address().port}/`;
  const service = await localSetting().start({ roots, stopSeconds: 3600 });
  const event = { tile: 'north', files: [`${roots}ndvi_2022-01-01.tif`] };
  const submitted = apiOf(service).call('SubmitComposite', { event });
  submitted.catch(() => {});
  const [, response] = await once(server, 'request');
  return { service, response };
}

test('takes two signals that come together as one, and stops cleanly', async () => {
  const { service, response } = await busyService();
  // Two signals of the same kind could be merged by the kernel.
  service.child.kill('SIGINT');
  service.child.kill('SIGTERM');
  await service.until('the stop', () => service.logs('stopping').length > 0);
  response.writeHead(404).end();
  expect((await service.ended).status).toBe(0);
});

test('abandons the work in progress at a later signal', async () => {
  // A download is broken off by the first signal, but an update that waits for its store is not.
  const [mock, setting] = [await startS3Mock(), localSetting()];
  const service = await setting.start({ store: 's3://bucket/tiles', stopSeconds: 3600 });
  const stuck = new Promise((resolve) => {
    mock.rule = ({ method, key }) => (method === 'PUT' && key.includes('/attempts/') ? (resolve(), 'hang') : undefined);
  });
  const event = await setting.eventOf('north', '2022-01-01');
  apiOf(service)
    .call('SubmitComposite', { event })
    .catch(() => {});
  await stuck;
  const insisting = setInterval(() => service.child.kill('SIGTERM'), 100);
  onTestFinished(() => clearInterval(insisting));
  expect(await service.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('work under way') });
});
