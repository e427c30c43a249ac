import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** A web server of bad sources. The first step of a path picks the fault: drip, silent or failing. */
export async function startBadSources() {
  const faults = {
    drip(response) {
      const timer = setInterval(() => response.write('x'), 100);
      response.writeHead(200).on('close', () => clearInterval(timer));
    },
    silent() {},
    failing: (response) => response.writeHead(503).end(),
  };
  const server = createServer(({ url }, response) => faults[url.split('/')[1]](response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const root = `http://127.0.0.1:${server.address().port}`;
  return { root, eventOf: (fault, tile = fault) => ({ tile, files: [`${root}/${fault}/a.tif?signature=secret`] }) };
}

export const parseLines = (text) => text.split('\n').filter(Boolean).map(JSON.parse);
