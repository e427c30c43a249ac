import { methodNamed } from '../methods/registry.js';
import { offsetIn } from '../raster/align.js';
import type { Settings } from '../settings.js';
import type { Manifest } from '../window/manifest.js';
import type { Request } from '../window/plan.js';
import { settingsForTile } from '../window/tile-settings.js';
import { calendarFor } from '../window/timeline.js';

/** Notes to print before a run, about effects on a tile that the user may not expect. */
export function notesOn(requests: Request[], stored: Manifest | undefined, stated: Partial<Settings>): string[] {
  const { settings, comparison } = settingsForTile(stated, stored);
  const request = requests[requests.length - 1];
  const { tile, publishFrom = '' } = request;
  const last = request.scenes.at(-1)?.date ?? stored?.composites.at(-1)?.date ?? '';
  const composited =
    request.calendar === 'irregular' && calendarFor(request, stored, methodNamed(settings.method)) !== 'irregular';
  const notes = [
    composited &&
      `The scenes of ${tile} follow no 16-day calendar, so they are composited to Terra's. ` +
        'In a new store, --method swtsa keeps their own dates.',
    last < publishFrom && `Every date of ${tile} precedes --from, so none is published. The last is ${last}.`,
    stored && comparison === 'changed' && settingsNote(request, stored, settings),
    comparison === 'lost' &&
      `${tile} was made with options that its store does not record. The defaults apply from the next composite, ` +
        'unless you give the same --option, --trend and --alert flags once more.',
    stored &&
      reachesBeyond(request, stored) &&
      `Some scenes reach beyond the stored extent of ${tile}, and are cut to it. A new store would take all of them.`,
  ];
  return notes.filter((note) => typeof note === 'string');
}

function settingsNote({ tile, redoOnNewSettings }: Request, stored: Manifest, { method }: Settings): string {
  const change = stored.method === method ? 'other settings' : `${stored.method}, not ${method}`;
  const effect = redoOnNewSettings ? 'Every date is published again.' : 'These apply from the next composite.';
  return `${tile} was last made with ${change}. ${effect}`;
}

function reachesBeyond({ grid, extentVaries }: Request, { grid: tile }: Manifest): boolean {
  const at = extentVaries && offsetIn(grid, tile);
  return !!at && (at.x < 0 || at.y < 0 || at.x + grid.width > tile.width || at.y + grid.height > tile.height);
}
