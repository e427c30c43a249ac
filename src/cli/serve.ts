import type { Command } from 'commander';
import { addServiceOptions, configFrom, type ServiceOptions } from './service-options.js';

/**
 * Signals this close together count as one. A wrapper such as `timeout` signals both its child and the process group.
 */
const DUPLICATE_SIGNAL_MS = 1000;

/** Flags that stand for keys of the configuration. */
const FLAGS = [
  ['--out <store>', 'store', 'the folder or s3://bucket/prefix to publish to (default: out)'],
  ['--watch <folder>', 'watch.folder', 'without Kafka, the folder to take files from (default: inbox)'],
  ['--roots <place,...>', 'roots', "folders, s3:// prefixes and https:// addresses that hold events' files"],
  ['--product <id>', 'watch.product', 'the product of the watched files'],
  ['--tile <id>', 'watch.tile', 'the tile of the watched files'],
  [
    '--catalog <name|url>',
    'catalog.api',
    'a STAC API to watch: planetary-computer, earth-search, nasa-cmr or an address',
  ],
  ['--collection <id,...>', 'catalog.collections', "the catalogue's collections"],
  ['--since <date>', 'catalog.since', 'the first date to take from the catalogue'],
  ['--until <date>', 'catalog.until', 'the last date'],
  ['--provider <name>', 'catalog.provider', 'the preset that a mirror at --catalog stands for'],
  ['--assets <role=key,...>', 'catalog.assets', "each layer's asset, such as ndvi=NDVI,scl=mask"],
  ['--exclude <id|date,...>', 'catalog.exclude', 'Items to leave out'],
  ['--cache <folder>', 'catalog.cache', 'keeps fetched windows until they are committed'],
  ['--area <file>', 'area', 'read only the polygons of this vector file'],
  ['--bbox <w,s,e,n>', 'bbox', 'read only this box'],
  ['--zones <file>', 'zones.file', 'named places whose drought figures are kept up to date'],
  ['--name-field <field>', 'zones.nameField', 'the field that holds their names (default: name)'],
  ['--baseline <years>', 'zones.baseline', 'the years that count as normal for them, such as 2003-2017'],
  ['--zone-mask <raster>', 'zones.mask', 'a GeoTIFF of weights within them, such as the share of cropland'],
  ['--method <name>', 'method', 'the method of tiles that have none of their own (default: st-tensor)'],
  ['--window-years <n>', 'windowYears', 'years of composites that an update learns from'],
  ['--workers <n>', 'workers', 'worker threads (default: one per core, up to 8)'],
  ['--host <address>', 'host', 'where to listen; beyond loopback it needs VERDURE_TOKEN (default: 127.0.0.1)'],
  ['--http-port <port>', 'httpPort', 'for metrics, probes and the map (default: 8080)'],
  ['--grpc-port <port>', 'grpcPort', 'for the API (default: 50051)'],
] as const;

export function registerServe(program: Command): void {
  const command = addServiceOptions(
    program.command('serve').description('run continuously, taking composites from Kafka, or from a folder and gRPC'),
  );
  const declared = FLAGS.map(([flag, key, help]) => ({ option: command.createOption(flag, help), key }));
  for (const { option } of declared) command.addOption(option);
  command
    .addHelpText(
      'after',
      `
Examples:
  verdure serve --catalog planetary-computer --collection modis-13Q1-061 --area district.geojson --since 2015-01-01 --out store
  verdure serve --watch downloads --out store --zones districts.geojson
  verdure serve --brokers localhost:9092 --roots s3://ndvi/inbox --out s3://ndvi/tiles
  verdure serve --config verdure.yaml`,
    )
    .action(async (options: ServiceOptions & Record<string, unknown>) => {
      const flags = declared.map(({ option, key }) => [option.long!, [key, options[option.attributeName()]]] as const);
      await run(await configFrom(options, Object.fromEntries(flags) as Record<string, [string, unknown]>));
    });
}

async function run({ config, ignored }: Awaited<ReturnType<typeof configFrom>>): Promise<void> {
  const [{ serve }, { createLog }] = await Promise.all([import('../server/service.js'), import('../server/log.js')]);
  (await import('./engine.js')).optimiseLater();
  const log = createLog(config);
  if (ignored.length > 0) log.warn({ variables: ignored }, 'ignoring variables that are not settings');
  const stop = new AbortController();
  const giveUp = (): never => {
    log.warn('stopped with work under way, which resumes at the next start');
    process.exit(1);
  };
  let ignoreUntil = 0;
  for (const name of ['SIGTERM', 'SIGINT'] as const) {
    process.on(name, () => {
      if (performance.now() < ignoreUntil) return;
      if (stop.signal.aborted) giveUp();
      ignoreUntil = performance.now() + DUPLICATE_SIGNAL_MS;
      log.info({ signal: name }, 'stopping');
      setTimeout(giveUp, config.stopSeconds * 1000);
      stop.abort();
    });
  }
  await serve(config, log, stop.signal);
  log.info('stopped');
  // A request to an unavailable broker would keep the process alive until it timed out.
  process.exit(0);
}
