import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A webhook's receiver. It answers with the status that `answer()` gives, and records what it accepted. */
export async function startReceiver() {
  const receiver = { taken: [], calls: 0, answer: () => 204 };
  const server = createServer(async (request, response) => {
    const [body, status] = [await text(request), receiver.answer()];
    receiver.calls++;
    if (status === 204) receiver.taken.push({ headers: request.headers, body, change: JSON.parse(body) });
    response.writeHead(status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(receiver, { url: `http://127.0.0.1:${server.address().port}/hook/private-path` });
}
