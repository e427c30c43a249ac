import { isSystemError } from '../util/files.js';
import { scratchError } from '../util/scratch.js';
import { entryFor } from '../util/worker-entry.js';
import type { Pool } from '../util/worker-pool.js';
import { compareBlock } from './compare.js';
import { decodeRows } from './decode.js';
import { solveBlock } from './solve.js';
import { trackTile } from './track.js';
import { writeCogs } from './write-cogs.js';

const JOBS = { decodeRows, compareBlock, solveBlock, trackTile, writeCogs };

export type Workers = Pool<typeof JOBS>;

// Errors of input files are already VerdureErrors, so any other file system error comes from the scratch folder.
export default entryFor(JOBS, (cause) => (isSystemError(cause) ? scratchError(cause) : cause));
