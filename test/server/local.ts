import { join } from 'node:path';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { writeSimulatedScene } from '../../src/simulation/scenes.js';
import { temporaryFolder } from '../support/environment.js';
import { startService } from '../support/service.js';

export const DATES = datesBetween('terra', '2022-01-01', '2023-12-31');
export const LANDSCAPE = new Landscape({ width: 24, height: 16, seed: 2 });

/** The folders of a service with no Kafka, and functions to start it and make its events. */
export function localSetting() {
  const home = temporaryFolder();
  const [store, inbox, root] = ['store', 'inbox', 'root'].map((name) => join(home, name));
  const settings = { store, roots: root, 'watch.folder': inbox, 'watch.settleSeconds': 0.2 };
  return {
    ...{ home, store, inbox, root, settings },
    start: (more = {}, options = {}) => startService({ ...settings, ...more }, options),
    eventOf: async (tile, date, landscape = LANDSCAPE) => ({
      tile,
      files: await writeSimulatedScene(join(root, tile), landscape, date),
    }),
  };
}
