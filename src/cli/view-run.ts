import { stat } from 'node:fs/promises';
import { codeOf, messageOf, VerdureError } from '../errors.js';
import { listenError, resolveAccess } from '../server/access.js';
import { listenHttp } from '../server/http/server.js';
import { listTiles } from '../sinks/published.js';
import { openStore } from '../store/open.js';
import { viewerRoutes } from '../viewer/routes.js';
import { configFrom } from './service-options.js';
import { say } from './terminal.js';
import { DEFAULT_PORT, type ViewOptions } from './view-options.js';

/** Serve a store until a signal comes. `search` is the query string of the printed address. */
export async function runView(location: string, { host, port }: ViewOptions, search = ''): Promise<void> {
  const access = resolveAccess((await configFrom({}, { '--host': ['host', host] })).config);
  const store = await openStore(location);
  if (!location.startsWith('s3://') && !(await stat(location).catch(() => undefined))?.isDirectory()) {
    throw new VerdureError('INPUT', `${location} is not a folder. Give the --out of reconstruct, replay or serve.`);
  }
  if ((await listTiles(store)).length === 0) say(`${store.location} holds no tile yet. The page will wait for one.`);

  // An open page polls every few seconds, so skip an error that repeats the previous one.
  let lastError = '';
  const report = (error: unknown): void => {
    if (messageOf(error) !== lastError) say(`verdure: ${(lastError = messageOf(error))}`);
  };
  const routes = viewerRoutes(store, report);
  const server = await listenHttp(access, port ?? DEFAULT_PORT, routes, report).catch(({ cause }: Error) => {
    if (port === undefined && codeOf(cause) === 'EADDRINUSE') return listenHttp(access, 0, routes, report);
    throw listenError(access.host, port ?? DEFAULT_PORT, '--port', cause);
  });

  const stopped = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  say(`Showing ${store.location}. Open this address, and press Ctrl+C here to stop.`);
  if (access.token) say('The browser will ask you to sign in: give any user name, and the token as the password.');
  console.log(`${server.address}/${search}`);
  await stopped;
  await server.close();
  // A read from an unavailable store would keep the process alive until it timed out.
  process.exit(0);
}
