import { describe, expect, it } from 'vitest';
import { notesOn } from '../../src/cli/notes.js';
import { asArchive, asStream } from '../../src/ingest/requests.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { readManifest } from '../../src/sinks/published.js';
import { emptyStore, pipelineOn, simulate, TILE } from '../support/tiles.js';

const [defaults, swtsa] = [{}, { method: 'swtsa' }];
const scenes = () => simulate(new Landscape({ width: 8, height: 8 }), ['2020-01-01', '2020-01-17']);

describe('the notes before a run', () => {
  it('say that irregular scenes are composited, unless the method keeps their dates', async () => {
    const requests = asArchive({ ...(await scenes()), calendar: 'irregular' });
    expect(notesOn(requests, undefined, defaults)).toEqual([expect.stringContaining('composited')]);
    expect(notesOn(requests, undefined, swtsa)).toEqual([]);
  });

  it('say when --from leaves nothing to publish', async () => {
    const tile = await scenes();
    expect(notesOn(asStream(tile, '2020-01-18'), undefined, defaults)).toEqual([expect.stringContaining('2020-01-17')]);
    expect(notesOn(asStream(tile, '2020-01-17'), undefined, defaults)).toEqual([]);
  });

  it('compare the settings and the extent with the stored tile', async () => {
    const [store, tile] = [emptyStore(), await scenes()];
    await pipelineOn(store).submitAll(asArchive(tile));
    const stored = await readManifest(store, TILE);
    const wider = { ...tile, extentVaries: true, grid: { ...tile.grid, width: 9 } };
    expect(notesOn(asArchive(tile), stored, defaults)).toEqual([]);
    expect(notesOn(asArchive(tile), stored, swtsa)).toEqual([
      expect.stringMatching(/st-tensor, not swtsa. Every date/),
    ]);
    expect(notesOn(asStream(wider), stored, defaults)).toEqual([expect.stringContaining('cut to it')]);
  });
});
