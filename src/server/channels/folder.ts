import { mkdir, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { messageOf, VerdureError } from '../../errors.js';
import { withScenes } from '../../ingest/events/resolve.js';
import type { Bbox } from '../../ingest/options.js';
import { checkStated } from '../../ingest/products/stated.js';
import { isInside } from '../../ingest/remote/roots.js';
import { repeat } from '../../util/backoff.js';
import { firstAndCount, groupBy } from '../../util/collections.js';
import { concurrently } from '../../util/concurrently.js';
import { causeOf } from '../../util/files.js';
import type { ServiceContext } from './channel.js';
import { FolderScanner, type Arrival } from './folder-scanner.js';

/** Process the folder's existing and future files until the service stops. */
export async function watchFolder(given: string, context: ServiceContext): Promise<void> {
  const { config, store, health, log, stopping } = context;
  const folder = resolve(given);
  checkStated(config.watch);
  if (isInside(store.location, folder)) {
    throw new VerdureError('USAGE', `The watched folder ${folder} lies in the store. Give each a folder of its own.`);
  }
  await mkdir(folder, { recursive: true }).catch((cause: unknown) => {
    throw new VerdureError('USAGE', `Cannot watch ${folder}: ${causeOf(cause)}. Check watch.folder.`, { cause });
  });
  const { settleSeconds, tile: onlyTile } = config.watch;
  const scanner = new FolderScanner(folder, settleSeconds * 1000, (path) => isInside(store.location, path));

  await repeat(settleSeconds / 2, stopping, async () => {
    try {
      await stat(folder);
      health.report('folder');
      const tiles = [...groupBy(await scanner.scan(), ({ tile }) => onlyTile ?? tile).values()];
      await concurrently(tiles, config.concurrency, async (arrivals) => {
        for (const arrival of arrivals) if (!stopping.aborted) await processArrival(arrival, context);
      });
    } catch (error) {
      health.report('folder', 'failing');
      log.warn({ folder, reason: causeOf(error) }, 'cannot read the folder');
    }
  });
}

/** Rejected files are tried again when any of them changes, and at the next start. */
async function processArrival(
  { files, tile: tileInName }: Arrival,
  { config, roots, intake, log, stopping }: ServiceContext,
): Promise<void> {
  const { product, tile, index, calendar, bands, mask, datePattern, dateOrder } = config.watch;
  const { scale, offset, nodata, trustValues } = config.watch;
  const stated = {
    product,
    tile,
    index,
    calendar,
    bands,
    mask,
    datePattern,
    dateOrder,
    scale,
    offset,
    nodata,
    trustValues,
    area: config.area,
    bbox: config.bbox as Bbox | undefined,
  };
  const attempt = {
    source: 'folder',
    label: firstAndCount(files),
    tile: tile ?? tileInName,
    files,
    signal: stopping,
  } as const;
  try {
    await intake.take((use, reading) => withScenes(files, stated, { roots, ...config.limits }, use, reading), attempt);
  } catch (error) {
    if (messageOf(error).startsWith('There is no scene in')) log.info({ reason: messageOf(error) }, 'skipped');
    else if (!stopping.aborted) intake.rejected(attempt, error);
  }
}
