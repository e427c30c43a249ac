import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { METRICS } from '../../src/server/metrics/table.js';
import { start as startProgram, verdure } from '../support/cli.js';
import { needProgram, ROOT } from '../support/environment.js';
import { apiOf } from '../support/service.js';
import { DATES, localSetting } from './local.js';

describe("the service's metrics", () => {
  it("report each tile's own method, its error on withheld pixels, and its age, for a bounded set of tiles", async (context) => {
    needProgram(context, 'promtool');
    const { start, eventOf, home, root, store } = localSetting();
    const methods = { 'a-tensor': 'st-tensor', 'b-tucker': 'swtsa', 'c-idle': 'linear', 'd-over': 'linear' };
    for (const [tile, method] of Object.entries(methods)) {
      for (const date of DATES.slice(method === 'linear' ? -3 : 0, -1)) await eventOf(tile, date);
      await verdure('reconstruct', join(root, tile), '--tile', tile, '--method', method, '--out', store);
    }
    const file = join(home, 'verdure.yaml');
    writeFileSync(file, 'limits: { metricTiles: 3 }\ntiles:\n  b-*: { method: swtsa }\n  d-over: { method: linear }\n');
    const service = await start({}, { args: ['--config', file] });
    const age = (tile) => `verdure_tile_newest_composite_age_seconds{tile="${tile}"}`;
    await service.until('the survey', async () => age('c-idle') in (await service.metrics()));
    for (const tile of ['a-tensor', 'b-tucker', 'd-over']) {
      const { published } = await apiOf(service).call('SubmitComposite', { event: await eventOf(tile, DATES.at(-1)) });
      expect(published[0].method).toBe(methods[tile]);
    }

    const metrics = await service.metrics();
    const of = (name, tile, mode = '') =>
      metrics[`verdure_tile_${name}{tile="${tile}",method="${methods[tile]}"${mode && `,mode="${mode}"`}}`];
    const weights = ['pixel', 'season', 'year'].map((mode) => of('solver_mode_weight', 'a-tensor', mode));
    expect(weights[0] + weights[1] + weights[2]).toBeCloseTo(1, 4);
    for (const mode of ['time', 'row', 'column']) expect(of('solver_rank', 'b-tucker', mode)).toBeGreaterThanOrEqual(1);
    expect(of('solver_relative_error', 'b-tucker')).toBeGreaterThan(0);
    expect(of('solver_relative_error', 'a-tensor')).toBeUndefined();
    for (const tile of ['a-tensor', 'b-tucker']) {
      expect(of('solver_iterations', tile)).toBeGreaterThanOrEqual(1);
      // The simulated noise alone gives 0.01.
      expect(of('withheld_mae', tile)).toBeGreaterThan(0.005);
      expect(of('withheld_mae', tile)).toBeLessThanOrEqual(of('withheld_rmse', tile));
    }
    const pixels = (state) => metrics[`verdure_pixels_total{state="${state}"}`];
    expect(pixels('observed') + pixels('filled') + pixels('empty')).toBe(3 * 24 * 16);
    expect(metrics['verdure_tile_gap_ratio{tile="a-tensor"}']).toBeCloseTo(
      pixels('filled') / (pixels('filled') + pixels('observed')),
    );
    expect(metrics[age('c-idle')] - metrics[age('a-tensor')]).toBeCloseTo(16 * 86_400, -1);
    expect(metrics).toMatchObject({
      verdure_tiles: 4,
      verdure_ready: 1,
      'verdure_stage_duration_seconds_count{stage="solve"}': 3,
    });
    expect(Object.keys(metrics).filter((series) => series.includes('d-over'))).toEqual([]);

    const check = startProgram('promtool', ['check', 'metrics']);
    check.child.stdin.end(await (await service.get('/metrics')).text());
    expect(await check.ended).toMatchObject({ status: 0, stderr: '' });
  });

  it('are each in the manual', () => {
    const listed = readFileSync(join(ROOT, 'docs/service/monitoring.md'), 'utf8').matchAll(/^\| `verdure_(\w+)`/gm);
    expect([...listed].map(([, name]) => name).sort()).toEqual(Object.keys(METRICS).sort());
  });
});
