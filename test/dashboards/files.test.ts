import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { operations } from '../../scripts/dashboards/operations.js';
import { vegetation } from '../../scripts/dashboards/vegetation.js';
import { zones } from '../../scripts/dashboards/zones.js';
import { run } from '../support/cli.js';
import { needProgram, ROOT } from '../support/environment.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const MANUAL = read('docs/service/monitoring.md');

describe.each(Object.entries({ operations, vegetation, zones }))('the %s dashboard', (name, dashboard) => {
  it('is provisioned as `npm run dashboards` would write it', () => {
    expect(JSON.parse(read(`deploy/grafana/dashboards/${name}.json`))).toEqual(JSON.parse(JSON.stringify(dashboard)));
  });

  it('has panels that tile the page, each in the manual', () => {
    const cells = dashboard.panels.flatMap(({ gridPos: { x, y, w, h } }) =>
      Array.from({ length: w * h }, (_, at) => 24 * (y + Math.floor(at / w)) + x + (at % w)),
    );
    expect(cells.sort((a, b) => a - b)).toEqual([...cells.keys()]);
    const titles = dashboard.panels.filter(({ type }) => type !== 'row').map(({ title }) => title);
    expect(titles.filter((title) => !MANUAL.includes(title))).toEqual([]);
  });
});

describe('the alert rules', () => {
  it('pass their promtool tests', async (context) => {
    needProgram(context, 'promtool');
    const folder = join(ROOT, 'deploy/prometheus');
    expect(await run('promtool', ['test', 'rules', join(folder, 'rules.test.yml')])).toContain('SUCCESS');
    expect(await run('promtool', ['check', 'config', '--syntax-only', join(folder, 'prometheus.yml')])).toContain(
      'SUCCESS',
    );
  });

  it('are each tested firing and silent, and are in the manual', () => {
    const checks = parse(read('deploy/prometheus/rules.test.yml')).tests.flatMap((test) => test.alert_rule_test);
    for (const { alert } of parse(read('deploy/prometheus/rules.yml')).groups.flatMap(({ rules }) => rules)) {
      const fires = checks.filter(({ alertname }) => alertname === alert).map(({ exp_alerts }) => !!exp_alerts);
      expect(new Set(fires), alert).toEqual(new Set([true, false]));
      expect(MANUAL).toContain(`\`${alert}\``);
    }
  });
});
