import { once } from 'node:events';
import { createServer } from 'node:http';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Answer, Route } from '../../util/http-route.js';
import { authority, FOREIGN_HOST, isAuthorized, isForeignHost, listenError } from '../access.js';
import type { Access, Listening } from '../access.js';
import { crossSiteRefusal } from './same-origin.js';

/** The response to a request that is not allowed. */
function refusal(access: Access, { headers }: IncomingMessage): Answer | undefined {
  if (isForeignHost(access, headers.host)) return { status: 403, body: `${FOREIGN_HOST}\n` };
  if (isAuthorized(access, headers.authorization)) return undefined;
  const challenge = { 'www-authenticate': 'Basic realm="Verdure"' };
  return { status: 401, headers: challenge, body: 'Send the token: "Authorization: Bearer TOKEN".\n' };
}

async function answer(access: Access, routes: readonly Route[], request: IncomingMessage): Promise<Answer> {
  if (!request.url?.startsWith('/')) return { status: 400, body: 'The request names no path.\n' };
  const url = new URL(`http://localhost${request.url}`);
  const route = routes.find(({ path }) => (typeof path === 'string' ? path === url.pathname : path.test(url.pathname)));
  const refused = route?.open ? undefined : refusal(access, request);
  if (refused) return refused;
  if (!route) return { status: 404, body: 'There is nothing at this path.\n' };
  const methods = route.method ? [route.method] : ['GET', 'HEAD'];
  if (!methods.includes(request.method ?? '')) {
    return { status: 405, headers: { allow: methods.join(', ') }, body: `Use ${methods[0]}.\n` };
  }
  return (route.method && crossSiteRefusal(request.headers)) ?? route.answer(url, request);
}

function send(
  response: ServerResponse,
  { status = 200, type = 'text/plain; charset=utf-8', headers, body }: Answer,
): void {
  const common = {
    'content-type': type,
    'content-length': Buffer.byteLength(body),
    'x-content-type-options': 'nosniff',
  };
  response.writeHead(status, { ...common, ...headers }).end(body);
}

export async function listenHttp(
  access: Access,
  port: number,
  routes: readonly Route[],
  onError: (error: unknown) => void,
): Promise<Listening> {
  const listener = (request: IncomingMessage, response: ServerResponse): void =>
    void answer(access, routes, request)
      .then((found) => send(response, found))
      .catch((error: unknown) => {
        onError(error);
        if (!response.headersSent)
          send(response, { status: 500, body: 'The request failed. The log has the cause.\n' });
      });
  const server = access.tls ? createSecureServer(access.tls, listener) : createServer(listener);
  server.maxConnections = 1000;
  await once(server.listen(port, access.host), 'listening').catch((cause: unknown) => {
    throw listenError(access.host, port, 'httpPort', cause);
  });
  return {
    address: `${access.tls ? 'https' : 'http'}://${authority(access.host, (server.address() as AddressInfo).port)}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
