// Writes the dashboards that Grafana is provisioned with: npm run dashboards
import { writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { operations } from './operations.js';
import { vegetation } from './vegetation.js';
import { zones } from './zones.js';

for (const [name, dashboard] of Object.entries({ operations, vegetation, zones })) {
  const file = new URL(`../../deploy/grafana/dashboards/${name}.json`, import.meta.url);
  writeFileSync(file, await format(JSON.stringify(dashboard), { ...(await resolveConfig(file)), parser: 'json' }));
}
