// Many small tiles through a real broker and one `verdure serve`: events a second, then the same events again as
// duplicates. Run `npm run build` first.
//   node bench/service.js [--tiles 1000] [--dates 23] [--side 16] [--s3] [--beside FOLDER]
// FOLDER is another built checkout, such as the last release. It takes the same events in the same run.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { KafkaClient } from '../dist/kafka/client.js';
import { datesBetween } from '../dist/raster/calendar.js';
import { Landscape } from '../dist/simulation/landscape.js';
import { writeSimulatedScene } from '../dist/simulation/scenes.js';
import { freePort, until } from '../test/stack/process.js';
import { awsEnvironment, BUCKET, startKafka, startS3 } from '../test/stack/stack.js';

const { values: options } = parseArgs({
  options: {
    tiles: { type: 'string', default: '1000' },
    dates: { type: 'string', default: '23' },
    side: { type: 'string', default: '16' },
    s3: { type: 'boolean' },
    beside: { type: 'string' },
  },
});

/**
 * A fast build drains a few thousand duplicates between two samples, and before its code is compiled. So the events are
 * sent again and again up to this count, and each build drains them for at most this long.
 */
const REPLAY = { events: 50_000, seconds: 20 };

/** Every tile gets the same files, date after date. */
async function makeEvents(folder) {
  const landscape = new Landscape({ width: Number(options.side), height: Number(options.side) });
  const events = [];
  for (const date of datesBetween('terra', '2020-01-01', '2024-12-31').slice(0, Number(options.dates))) {
    const files = await writeSimulatedScene(folder, landscape, date);
    for (let at = 0; at < Number(options.tiles); at++) {
      events.push({ key: `t${at}`, value: Buffer.from(JSON.stringify({ tile: `t${at}`, files })) });
    }
  }
  return events;
}

async function sample(port, outcome) {
  const lines = (await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()).split('\n');
  const value = (series) => Number(lines.find((line) => line.startsWith(`${series} `)).split(' ')[1]);
  if (value('verdure_events_total{source="kafka",outcome="rejected"}') > 0) throw new Error('An event was rejected');
  return {
    seconds: performance.now() / 1000,
    events: value(`verdure_events_total{source="kafka",outcome="${outcome}"}`),
    cpu: value('process_cpu_seconds_total'),
    rss: value('process_resident_memory_bytes') / 2 ** 20,
  };
}

/** The rate from the first event that is seen done to the last, or for `maxSeconds`. */
async function measure(port, outcome, total, maxSeconds) {
  const samples = [
    await until('an event', () =>
      sample(port, outcome).then(
        (one) => one.events > 0 && one,
        () => undefined,
      ),
    ),
  ];
  for (let pause = 100; samples.at(-1).events < total;) {
    samples.push(await sleep(pause).then(() => sample(port, outcome)));
    const [seconds, done] = ['seconds', 'events'].map((key) => samples.at(-1)[key] - samples[0][key]);
    if (seconds > maxSeconds) break;
    // A sample costs the service some work, so take few, but enough near the end to see when that comes.
    const secondsLeft = (seconds * (total - samples.at(-1).events)) / Math.max(done, 1);
    pause = Math.min(1000, Math.max(100, 250 * secondsLeft));
  }
  const [first, last] = [samples[0], samples.at(-1)];
  const events = last.events - first.events;
  return {
    'events a second': events / (last.seconds - first.seconds),
    'CPU ms an event': (1000 * (last.cpu - first.cpu)) / events,
    'most RSS, MB': Math.max(...samples.map(({ rss }) => rss)),
  };
}

/** Start a new process, with all the events waiting in Kafka. So it knows duplicates only from the store. */
async function run({ root, name, outcome, events, maxSeconds }, { client, broker, s3, folder }) {
  const topic = `${name}.composites`;
  await client.ensureTopics([{ name: topic, partitions: 12 }]);
  await client.send(topic, events);
  const port = await freePort();
  const store = s3 ? `s3://${BUCKET}/${name}` : join(folder, name);
  const settings = [`kafka.group=${name}`, `kafka.topics.composites=${topic}`, 'logLevel=error'];
  const flags = [
    '--brokers',
    broker,
    '--roots',
    folder,
    '--out',
    store,
    '--http-port',
    String(port),
    '--grpc-port',
    '0',
  ];
  const service = spawn(
    process.execPath,
    [join(root, 'dist/cli/main.js'), 'serve', ...flags, ...settings.flatMap((setting) => ['--set', setting])],
    { stdio: 'inherit', env: { ...process.env, ...(s3 && awsEnvironment(s3.endpoint)) } },
  );
  try {
    return await measure(port, outcome, events.length, maxSeconds);
  } finally {
    if (service.kill()) await once(service, 'exit');
  }
}

const folder = mkdtempSync(join(tmpdir(), 'verdure-bench-'));
const [kafka, s3] = await Promise.all([startKafka(), options.s3 ? startS3() : undefined]);
const client = new KafkaClient({ brokers: [kafka.broker], sessionSeconds: 30 });
try {
  const events = await makeEvents(join(folder, 'in'));
  console.log(
    `${options.tiles} tiles, ${events.length} events; ${cpus().length} x ${cpus()[0].model}, Node ${process.version}`,
  );
  const builds = { ...(options.beside && { other: options.beside }), this: join(import.meta.dirname, '..') };
  const rows = {};
  const replayed = new Array(Math.ceil(REPLAY.events / events.length)).fill(events).flat();
  const phases = {
    new: { outcome: 'updated', events, maxSeconds: Infinity },
    duplicates: { outcome: 'unchanged', events: replayed, maxSeconds: REPLAY.seconds },
  };
  for (const [what, phase] of Object.entries(phases)) {
    for (const [name, root] of Object.entries(builds)) {
      rows[`${what}, ${name} build`] = await run(
        { root, name, ...phase },
        { client, broker: kafka.broker, s3, folder },
      );
    }
    const [own, other] = [rows[`${what}, this build`], rows[`${what}, other build`]];
    if (other) rows[`${what}, ratio`] = Object.fromEntries(Object.keys(own).map((key) => [key, own[key] / other[key]]));
  }
  for (const row of Object.values(rows)) for (const key in row) row[key] = Number(row[key].toPrecision(3));
  console.table(rows);
} finally {
  await client.close();
  await Promise.all([kafka.stop(), s3?.stop()]);
  rmSync(folder, { recursive: true, force: true });
}
