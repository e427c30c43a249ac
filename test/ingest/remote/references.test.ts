import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseEvent } from '../../../src/ingest/events/composite-event.js';
import { withScenes } from '../../../src/ingest/events/resolve.js';
import { Downloader } from '../../../src/ingest/remote/download.js';
import { isInside, Roots } from '../../../src/ingest/remote/roots.js';
import { Landscape } from '../../../src/simulation/landscape.js';
import { writeSimulatedScene } from '../../../src/simulation/scenes.js';
import { temporaryFolder } from '../../support/environment.js';

describe('the roots', () => {
  const roots = new Roots(['/data/in', 's3://bucket/in', 'https://example.org/in/']);

  it.each([
    '/data/in/a b.tif',
    'file:///data/in/a%20b.tif',
    's3://bucket/in/x/a.tif',
    'https://EXAMPLE.org:443/in/a?sig=1',
  ])('admit %s', (reference) => expect(roots.admit(reference).location).toMatch(/\/in\//));

  it.each([
    '/data/inbox/a.tif',
    '/data/in/../a.tif',
    'in/a.tif',
    'file:///data/in/%2e%2e/a.tif',
    's3://bucket/inbox/a.tif',
    's3://bucket/in/../a.tif',
    'http://example.org/in/a.tif',
    'https://example.org/in/..%2fa.tif',
    'https://example.org.example.net/in/a.tif',
    'https://example.org@example.net/in/a.tif',
  ])('refuse %s', (reference) => {
    expect(() => roots.admit(reference)).toThrow(expect.objectContaining({ code: 'INPUT' }));
  });
});

describe('an event', () => {
  it('is read or refused as INPUT, whatever its bytes', () => {
    const json = fc.dictionary(fc.constantFrom('tile', 'files', 'date', 'bbox', 'scale'), fc.jsonValue());
    const bytes = fc.oneof(
      fc.uint8Array(),
      json.map((value) => Buffer.from(JSON.stringify(value))),
    );
    const outcome = (message) => {
      try {
        return parseEvent(message).$typeName;
      } catch (error) {
        return error.code;
      }
    };
    fc.assert(
      fc.property(bytes, (message) => ['INPUT', 'verdure.v1.CompositeEvent'].includes(outcome(message))),
      { seed: 1, numRuns: 1000 },
    );
  });

  it('may come as JSON with a byte-order mark, line ends and either spelling of a key', () => {
    const event = parseEvent(Buffer.from('\uFEFF\r\n{"tile": "a", "files": ["/a"], "dates_file": "/b"}\r\n'));
    expect(event).toMatchObject({ tile: 'a', datesFile: '/b' });
  });

  it.each([
    ['protobuf of the first type in its file', '00' + '0a0161' + '22022f61'],
    ['protobuf of a nested type', '04028001' + '0a0161' + '22022f61'],
    ['JSON', Buffer.from('{"tile": "a", "files": ["/a"]}').toString('hex')],
  ])("may come in a Schema Registry's framing, as %s", (_, hex) => {
    expect(parseEvent(Buffer.from(`00000186a1${hex}`, 'hex'))).toMatchObject({ tile: 'a', files: ['/a'] });
  });

  it('is copied inside the scratch folder, whatever its URL', () => {
    const steps = fc.array(fc.oneof(fc.constantFrom('..', '.', '', '\\..'), fc.string()));
    const inside = (path) => isInside('/scratch', new Downloader('/scratch').pathOf(`https://host/${path.join('/')}`));
    fc.assert(fc.property(steps, inside), { seed: 1 });
  });
});

describe("an event's files on the web", () => {
  /** A server whose root is /in. `routes` answer by the first step below it. */
  async function serve(routes) {
    const [file] = await writeSimulatedScene(temporaryFolder(), new Landscape({ width: 8, height: 8 }), '2022-01-01');
    const asked = [];
    const server = createServer(({ url }, response) => {
      asked.push(url);
      (routes[url.split('/')[2]] ?? (() => response.end(readFileSync(file))))(response, basename(file));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const root = `http://127.0.0.1:${server.address().port}/in`;
    const limits = { roots: new Roots([root]), downloadMegabytes: 1, megapixels: 1 };
    async function read(step) {
      let label;
      const url = `${root}/${step}/${basename(file)}?signature=secret`;
      await withScenes([url], {}, limits, async ({ tiles }) => (label = tiles[0].scenes[0].label));
      return label;
    }
    return { read, asked, root, name: basename(file) };
  }
  const redirect = (to) => (response, name) => response.writeHead(302, { location: `${to}/${name}` }).end();

  it('are fetched through redirects that stay under a root, and through no other', async () => {
    const { read, asked, root, name } = await serve({
      moved: redirect('/in/here'),
      away: redirect('/out'),
      loop: redirect('/in/loop'),
    });
    expect(await read('moved')).toBe(`${root}/moved/${name}`);
    await expect(read('away')).rejects.toThrow('outside the roots');
    await expect(read('loop')).rejects.toThrow('redirects to no file');
    expect(asked.filter((url) => !url.startsWith('/in/'))).toEqual([]);
  });

  it('are refused when missing or too large once unpacked, and tried again when the server is unavailable', async () => {
    const { read, root } = await serve({
      missing: (response) => response.writeHead(404).end(),
      packed: (response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(5e6))),
      page: (response) => response.end('<html>Please log in</html>'),
      busy: (response) => response.writeHead(503).end(),
      cut: (response) => response.writeHead(200, { 'content-length': 999 }).write('II*', () => response.destroy()),
    });
    const errors = await Promise.all(
      ['missing', 'packed', 'page', 'busy', 'cut'].map((step) => read(step).catch((error) => error)),
    );
    expect(errors.map(({ code }) => code)).toEqual(['INPUT', 'INPUT', 'INPUT', 'STORE', 'STORE']);
    expect(errors[1].message).toContain('limits.downloadMegabytes');
    for (const { message } of errors)
      expect([message.includes(root), message.includes('secret')], message).toEqual([true, false]);
  });
});

describe("an event's files on a share that is not mounted", () => {
  it('give a transient error', async () => {
    const root = join(temporaryFolder(), 'share');
    const reading = withScenes([join(root, 'a.tif')], {}, { roots: new Roots([root]) }, async () => {});
    await expect(reading).rejects.toMatchObject({ code: 'STORE' });
  });
});
