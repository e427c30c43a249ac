import { VerdureError } from '../../errors.js';
import { deleteLeftovers } from '../../maintenance/leftovers.js';
import { readManifest } from '../../sinks/published.js';
import { planAmendment, type Amendment } from '../../window/amend.js';
import type { Plan } from '../../window/plan.js';
import { settingsForTile } from '../../window/tile-settings.js';
import { statedSettings, type RunOptions } from '../run-options.js';
import { plural } from '../terminal.js';
import type { StoreOptions } from './options.js';
import { chooseTiles, withTools } from './tools.js';

/** The body of `store retract`, `rebuild` and `prune`. Every tile is planned before any is changed. */
export function runAmendment(location: string, options: StoreOptions & RunOptions, amendment: Amendment) {
  return withTools(location, options, async ({ store, pipeline }) => {
    const plans = new Map<string, Plan | undefined>();
    for (const tile of await chooseTiles(store, options)) {
      const manifest = await readManifest(store, tile);
      if (!manifest) throw new VerdureError('USAGE', `Tile ${tile} of ${store.location} has no manifest.`);
      const { settings } = settingsForTile(statedSettings(options), manifest);
      plans.set(tile, planAmendment(amendment, manifest, settings));
    }
    const { dryRun = false } = options;
    for (const [tile, plan] of plans) {
      if (!dryRun) await pipeline.amend(tile, amendment);
      const leftovers = amendment.kind === 'pruned' ? await deleteLeftovers(store, tile, dryRun) : [];
      const lines = [
        ...(plan ? describe(plan) : []),
        ...(leftovers.length > 0 ? [`leftovers deleted    ${leftovers.length}`] : []),
      ];
      const title = lines.length === 0 ? 'nothing to do' : `${dryRun ? 'would be ' : ''}${amendment.kind}`;
      console.log([`${tile}: ${title}`, ...lines].join('\n  '));
    }
    if (amendment.kind === 'retracted' && !dryRun) {
      console.log('Correct or remove its file too, or the next run over that folder brings it back.');
    }
  });
}

const span = (dates: string[]): string =>
  `${plural(dates.length, 'date')} (${dates.length > 1 ? `${dates[0]} to ${dates[dates.length - 1]}` : dates[0]})`;

function describe({ next, written }: Plan): string[] {
  const removed = next.change?.removedDates ?? [];
  const deleted = next.superseded.reduce((sum, { images }) => sum + images.length, 0);
  const lines = [
    written.images.length > 0 && `published anew       ${span(written.images)}, by ${next.method}`,
    removed.length > 0 && `no longer published  ${span(removed)}`,
    `old images deleted   ${deleted}`,
  ];
  return lines.filter((line) => typeof line === 'string');
}
