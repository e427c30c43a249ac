import { discover, type Discovery } from '../ingest/discovery/discover.js';
import { withScratch } from '../util/scratch.js';
import type { InputOptions } from './input-options.js';
import { reportSetAside } from './set-aside.js';

type InputHandler<Result> = (found: Discovery, scratch: string) => Promise<Result>;

const inS3 = (input = ''): boolean => input.startsWith('s3://');

/** Discover the scenes in a command's inputs, fetching any from S3 or a catalogue. They stay readable until `use` has ended. */
export function withInputs<Result>(
  inputs: string[],
  options: InputOptions,
  use: InputHandler<Result>,
): Promise<Result> {
  return withScratch(async (scratch) => {
    if (options.catalog) {
      const { withCatalog } = await import('./catalog-inputs.js');
      return withCatalog(options, scratch, (found) => use(found, scratch));
    }
    const { skipBad = false } = options;
    if (![...inputs, options.dates].some(inS3)) {
      const found = await discover(inputs, { ...options, skipBad, scratch });
      reportSetAside(found.bad?.map(({ reason }) => reason) ?? [], skipBad);
      return use(found, scratch);
    }

    const { Downloader } = await import('../ingest/remote/download.js');
    const { fetchS3Input } = await import('../ingest/remote/s3-inputs.js');
    const downloader = new Downloader(scratch);
    const local: string[] = [];
    for (const input of inputs) local.push(...(inS3(input) ? await fetchS3Input(input, downloader) : [input]));
    const dates = inS3(options.dates) ? await downloader.fromS3(options.dates!) : options.dates;
    return downloader.naming(async () => {
      const found = await discover(local, { ...options, skipBad, dates, scratch });
      reportSetAside(found.bad?.map(({ reason }) => downloader.named(reason)) ?? [], skipBad);
      return use(downloader.relabel(found), scratch);
    });
  });
}
