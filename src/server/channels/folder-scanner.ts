import { stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { glob } from 'tinyglobby';
import { dateInName } from '../../ingest/names/dates.js';
import { productInName } from '../../ingest/names/products.js';
import { groupBy } from '../../util/collections.js';
import { concurrently } from '../../util/concurrently.js';

/** Extensions that browsers and download tools give to an unfinished file. */
const PARTIAL = /\.(part|partial|crdownload|download|tmp|temp|filepart|aria2)$/i;

/** The files of one tile and date, as far as their names tell. Stacks and other undated files share an empty date. */
export interface Arrival {
  tile: string;
  date: string;
  files: string[];
}

interface FileStamp {
  name: string;
  /** Size, mtime and ctime, as text. */
  state: string;
  /** When this state was first seen. */
  since: number;
}

function tileAndDateOf(name: string): Omit<Arrival, 'files'> {
  const steps = name.split('/').reverse();
  const date = dateInName(steps[0]) ?? dateInName(steps.slice(1).reverse().join('/'));
  const tile = steps.map((step) => productInName(step).tile).find(Boolean);
  return { tile: tile ?? '', date: date?.date ?? date?.text ?? '' };
}

/**
 * Reports a folder's new or changed files, once they are complete. It polls, because network shares and container
 * mounts send no change notifications.
 */
export class FolderScanner {
  private stamps = new Map<string, FileStamp>();
  private reported = new Map<string, string>();

  /** `settleMs` is how long all files of an arrival must be unchanged before it is reported. */
  constructor(
    private readonly folder: string,
    private readonly settleMs: number,
    private readonly isIgnored: (path: string) => boolean,
  ) {}

  /** The arrivals that are new or have changed since they were last reported, in date order. */
  async scan(now = performance.now()): Promise<Arrival[]> {
    const names = (await glob('**', { cwd: this.folder })).filter((name) => !this.isIgnored(this.pathOf(name)));
    const seen = await concurrently(names.sort(), 16, (name) => this.readStamp(name, now));
    this.stamps = new Map(seen.flat().map((stamp) => [stamp.name, stamp]));

    const before = this.reported;
    this.reported = new Map();
    const arrivals: Arrival[] = [];
    for (const [key, group] of groupBy(this.stamps.values(), ({ name }) => JSON.stringify(tileAndDateOf(name)))) {
      const complete = group.filter(({ name }) => !PARTIAL.test(name));
      const settled = group.every(({ since }) => now - since >= this.settleMs);
      const state = settled ? complete.map(({ name, state }) => name + state).join() : (before.get(key) ?? '');
      this.reported.set(key, state);
      if (state === '' || state === before.get(key)) continue;
      arrivals.push({ ...tileAndDateOf(complete[0].name), files: complete.map(({ name }) => this.pathOf(name)) });
    }
    return arrivals.sort((a, b) => (a.date < b.date ? -1 : Number(a.date > b.date)));
  }

  private async readStamp(name: string, now: number): Promise<FileStamp[]> {
    const found = await stat(this.pathOf(name)).catch(() => undefined);
    if (!found) return [];
    const state = ` ${found.size} ${found.mtimeMs} ${found.ctimeMs}`;
    const last = this.stamps.get(name);
    return [last?.state === state ? last : { name, state, since: now }];
  }

  private pathOf(name: string): string {
    return join(this.folder, name.replaceAll('/', sep));
  }
}
