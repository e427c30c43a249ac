import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DEFAULT_PORT } from '../../src/cli/view.js';
import { localSetting } from '../server/local.js';
import { BIN, start, tryVerdure } from '../support/cli.js';
import { needProgram, temporaryFolder } from '../support/environment.js';

const TOKEN = 'a-token-for-this-test';

/** Starts a program, and waits for the address that it prints. */
async function serving(program, args, options = {}) {
  const started = start(program, args, options);
  onTestFinished(() => void started.child.kill());
  const address = () => /http:\S+(?=\s)/.exec(started.output.stdout)?.[0];
  await expect.poll(address, { timeout: 280_000 }).toBeDefined();
  return { ...started, address: address() };
}

const view = (args, options = {}) => serving(process.execPath, [BIN, 'view', temporaryFolder(), ...args], options);

/** Holds a port, unless something else already does. */
async function occupy(port) {
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening').catch(() => undefined);
  onTestFinished(() => void server.close());
  return server.address()?.port;
}

describe('view', () => {
  it('moves off a default port that is taken, answers only under a loopback name, and stops cleanly', async () => {
    await occupy(DEFAULT_PORT);
    const { address, child, ended } = await view([]);
    expect(address).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    expect(address).not.toContain(`:${DEFAULT_PORT}/`);
    expect(await (await fetch(address)).text()).toContain('<title>Verdure</title>');
    const [rebound] = await once(get(`${address}api/store`, { headers: { host: 'other.example' } }), 'response');
    expect(rebound.resume().statusCode).toBe(403);
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ status: 0, stderr: expect.stringContaining('holds no tile yet') });
  });

  it('asks for the token when one is set', async () => {
    const { address } = await view(['--port', 0], { env: { VERDURE_TOKEN: TOKEN } });
    expect((await fetch(address)).status).toBe(401);
    expect((await fetch(address, { headers: { authorization: `Bearer ${TOKEN}` } })).status).toBe(200);
  });

  it('refuses a missing folder, a port that is taken, and other hosts without a token', async () => {
    const folder = temporaryFolder();
    const refusal = (pattern) => ({ status: 2, stdout: '', stderr: expect.stringMatching(pattern) });
    expect(await tryVerdure('view', join(folder, 'absent'))).toMatchObject(refusal(/absent is not a folder/));
    expect(await tryVerdure('view', folder, '--port', await occupy(0))).toMatchObject(refusal(/in use. Change --port/));
    expect(await tryVerdure('view', folder, '--host', '0.0.0.0')).toMatchObject(refusal(/needs a token/));
  });

  it('is part of serve, behind its token', async () => {
    const { start, store } = localSetting();
    const service = await start({ token: TOKEN });
    expect(await (await service.get('/api/store')).json()).toEqual({ location: store, tiles: [] });
    expect((await service.get('/viewer.js')).status).toBe(200);
    expect((await fetch(`${service.addresses().http}/api/store`)).status).toBe(401);
  });

  it('ends the demo on a terminal, at the one zone that has dried out', { timeout: 300_000 }, async (context) => {
    needProgram(context, 'script');
    context.skip(process.platform !== 'linux', "the flags are those of util-linux's script");
    const env = { CI: '', NODE: process.execPath, BIN, OUT: temporaryFolder() };
    const command = 'exec "$NODE" "$BIN" demo --out "$OUT" --method linear --revise 0';
    const { address, child, ended, output } = await serving('script', ['-qec', command, '/dev/null'], { env });
    expect((await (await fetch(new URL('api/store', address))).json()).tiles).toEqual(['simulated']);
    const zones = await (await fetch(new URL('api/zones?tile=simulated&date=2024-12-18', address))).json();
    const dry = zones.filter(({ row }) => row.vci3m < 35).map(({ id, label }) => [id, label]);
    expect([zones.length, dry]).toEqual([5, [[new URL(address).searchParams.get('zone'), 'Campo Seco']]]);
    expect(output.stdout).toMatch(/Campo Seco +VCI3M +\d+, (extreme|severe) +\d+ to \d+ expected/);
    child.stdin.write('\x03');
    expect((await ended).status).toBe(0);
  });
});
