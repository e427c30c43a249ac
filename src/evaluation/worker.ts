import { entryFor } from '../util/worker-entry.js';
import type { Pool } from '../util/worker-pool.js';
import { countLand, readSampleArea } from './read.js';
import { runTrial } from './trial.js';

const JOBS = { countLand, readSampleArea, runTrial };

export type Evaluators = Pool<typeof JOBS>;

export default entryFor(JOBS);
