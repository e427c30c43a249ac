import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { datesBetween } from '../src/raster/calendar.js';
import { Landscape } from '../src/simulation/landscape.js';
import { writeSimulatedScene } from '../src/simulation/scenes.js';
import { run } from './support/cli.js';
import { DATA, needData, ROOT } from './support/environment.js';
import { apiOf, startService } from './support/service.js';
import { TILE } from './support/tiles.js';

// This downloads dependencies, so it runs only with CI or TEST_INSTALL set. TEST_INSTALL=git installs the last commit.
describe.runIf(process.env.CI || process.env.TEST_INSTALL)('the package, in an empty folder', () => {
  let cwd, bin;
  const installed = (...args) => run(bin, args, { cwd });

  beforeAll(async () => {
    cwd = mkdtempSync(join(tmpdir(), 'verdure-install-'));
    bin = join(cwd, 'node_modules/.bin/verdure');
    await run('npm', ['pack', '--ignore-scripts', '--pack-destination', cwd], { cwd: ROOT });
    const source = process.env.TEST_INSTALL === 'git' ? `git+file://${ROOT}` : `./${readdirSync(cwd)[0]}`;
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module", "private": true }');
    await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source], { cwd });
    const dates = datesBetween('terra', '2022-01-01', '2024-02-28');
    const landscape = new Landscape({ width: 24, height: 16 });
    for (const date of dates) await writeSimulatedScene(join(cwd, 'downloads'), landscape, date);
  }, 400_000);
  afterAll(() => rmSync(cwd, { recursive: true, force: true }));

  it('reconstructs, and serves the result over gRPC and in the viewer', async () => {
    expect(await installed('reconstruct', 'downloads', '--out', 'served')).toContain('published 50 new dates');
    const service = await startService({ store: join(cwd, 'served') }, { bin });
    expect((await apiOf(service).call('ListTiles')).tiles.map(({ tile }) => tile)).toEqual([TILE]);
    const page = await (await service.get('/')).text();
    const script = await service.get(`/${/<script[^>]* src="([^"]+)"/.exec(page)[1]}`);
    expect([script.status, await script.text()]).toEqual([200, expect.stringContaining('leaflet')]);
  });

  it('reconstructs real files', async (context) => {
    needData(context);
    expect(await installed('reconstruct', join(DATA, 'garnica'), '--out', 'real')).toContain('published 572 new dates');
  });

  it('writes an evaluation report', async () => {
    await installed('evaluate', 'downloads', '--method', 'linear', '--report', 'report.html');
    expect(existsSync(join(cwd, 'report.html'))).toBe(true);
  });

  it("compiles the library page's examples with strict types, and runs them", async () => {
    const examples = [...readFileSync(join(ROOT, 'docs/guide/library.md'), 'utf8').matchAll(/```ts\n(.*?)```/gs)];
    examples.forEach(([, code], at) => writeFileSync(join(cwd, `example${at}.ts`), code));
    const flags = ['--strict', '--module', 'nodenext', '--target', 'es2022', 'example0.ts', 'example1.ts'];
    await run(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc'), ...flags], { cwd });
    expect(await run(process.execPath, ['example0.js'], { cwd })).toContain(`${TILE} 2024-02-18`);
    const [, filled] = /filled (\d+)/.exec(await run(process.execPath, ['example1.js'], { cwd }));
    expect(Math.abs(filled - 5000)).toBeLessThan(200);
  });
});
