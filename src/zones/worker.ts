import { entryFor } from '../util/worker-entry.js';
import type { Pool } from '../util/worker-pool.js';
import { loadDefinition } from './definition.js';
import { outlookOf } from './outlook.js';
import { addUpSeason } from './pixels/add-up.js';
import { maskBlocks } from './pixels/resample.js';
import { layZones } from './pixels/runs.js';

const JOBS = { loadDefinition, layZones, maskBlocks, addUpSeason, outlookOf };

export type ZoneWorkers = Pool<typeof JOBS>;

export default entryFor(JOBS);
