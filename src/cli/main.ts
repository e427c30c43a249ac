#!/usr/bin/env node
// The commands run from a bundle of program.ts, which loads much faster than its several hundred modules.
import '#dist/bundles/cli/program.js';
