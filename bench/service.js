// Many small tiles through a real broker and one `verdure serve`: events a second, and memory along the way.
// Run `npm run build` first. node bench/service.js [--tiles 1000] [--dates 23] [--s3]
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

const TOPIC = 'verdure.composites';
const ROWS = 10;
const { values: options } = parseArgs({
  options: {
    tiles: { type: 'string', default: '1000' },
    dates: { type: 'string', default: '23' },
    s3: { type: 'boolean' },
  },
});

/** Every tile gets the same files, date after date, and all events wait in Kafka before the service starts. */
async function fillTopic(broker, folder) {
  const landscape = new Landscape({ width: 16, height: 16 });
  const messages = [];
  for (const date of datesBetween('terra', '2020-01-01', '2024-12-31').slice(0, Number(options.dates))) {
    const files = await writeSimulatedScene(folder, landscape, date);
    for (let at = 0; at < Number(options.tiles); at++) {
      messages.push({ key: `t${at}`, value: Buffer.from(JSON.stringify({ tile: `t${at}`, files })) });
    }
  }
  const client = new KafkaClient({ brokers: [broker], sessionSeconds: 30 });
  await client.ensureTopics([{ name: TOPIC, partitions: 12 }]);
  await client.send(TOPIC, messages);
  await client.close();
  return messages.length;
}

async function sample(port) {
  const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  const value = (series) =>
    Number(
      text
        .split('\n')
        .find((line) => line.startsWith(`${series} `))
        .split(' ')[1],
    );
  if (value('verdure_events_total{source="kafka",outcome="rejected"}') > 0) throw new Error('An event was rejected');
  return {
    seconds: performance.now() / 1000,
    events: value('verdure_events_total{source="kafka",outcome="updated"}'),
    cpu: value('process_cpu_seconds_total'),
    rss: value('process_resident_memory_bytes') / 2 ** 20,
    heap: value('nodejs_heap_size_used_bytes') / 2 ** 20,
  };
}

/** A row for each tenth of the events. The smallest heap in each tenth shows what garbage collection left. */
async function measure(port, total) {
  const first = await until('the service', () => sample(port).catch(() => undefined));
  let samples = [first];
  console.log(
    '| events | a second | CPU ms an event | most RSS, MB | least heap, MB |\n| --- | --- | --- | --- | --- |',
  );
  for (let row = 1; row <= ROWS; row++) {
    while (samples.at(-1).events < (total * row) / ROWS) samples.push(await sleep(1000).then(() => sample(port)));
    const [from, to] = [samples[0], samples.at(-1)];
    const events = to.events - from.events;
    const rates = [events / (to.seconds - from.seconds), (1000 * (to.cpu - from.cpu)) / events];
    const memory = [Math.max(...samples.map(({ rss }) => rss)), Math.min(...samples.map(({ heap }) => heap))];
    if (events > 0) console.log(`| ${[to.events, ...rates, ...memory].map(Math.round).join(' | ')} |`);
    samples = [to];
  }
  const [last] = samples;
  const idle = await sleep(10_000).then(() => sample(port));
  console.log(
    `\n${((last.events - first.events) / (last.seconds - first.seconds)).toFixed(1)} events a second in all.`,
  );
  console.log(
    `Idle afterwards: ${((100 * (idle.cpu - last.cpu)) / (idle.seconds - last.seconds)).toFixed(1)} % of a core.`,
  );
}

const folder = mkdtempSync(join(tmpdir(), 'verdure-bench-'));
const [kafka, s3] = await Promise.all([startKafka(), options.s3 ? startS3() : undefined]);
let service;
try {
  const total = await fillTopic(kafka.broker, join(folder, 'in'));
  const port = await freePort();
  const flags = [
    '--brokers',
    kafka.broker,
    '--roots',
    folder,
    '--out',
    s3 ? `s3://${BUCKET}/tiles` : join(folder, 'out'),
  ];
  const quiet = ['--http-port', String(port), '--grpc-port', '0', '--set', 'logLevel=warn'];
  service = spawn(process.execPath, [join(import.meta.dirname, '../dist/cli/main.js'), 'serve', ...flags, ...quiet], {
    stdio: 'inherit',
    env: { ...process.env, ...(s3 && awsEnvironment(s3.endpoint)) },
  });
  console.log(
    `${options.tiles} tiles, ${total} events; ${cpus().length} x ${cpus()[0].model}, Node ${process.version}\n`,
  );
  await measure(port, total);
} finally {
  if (service?.kill()) await once(service, 'exit');
  await Promise.all([kafka.stop(), s3?.stop()]);
  rmSync(folder, { recursive: true, force: true });
}
