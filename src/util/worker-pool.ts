import { createRequire } from 'node:module';
import { Piscina } from 'piscina';
import { VerdureError } from '../errors.js';
import { DEFAULT_WORKERS, type Jobs, type Reply } from './worker-entry.js';

/** A small young generation is collected often, so the buffers that jobs have used are freed soon. */
const FRUGAL = { idleTimeout: 5000, resourceLimits: { maxYoungGenerationSizeMb: 3 } };

/** A pool of worker threads that run the jobs exported by one built module. Threads start on demand. */
export class Pool<Known extends Jobs> {
  private readonly threads: Piscina;

  /** `isFrugal` suits a pool that works now and then beside another: its threads are slower, and hold less memory. */
  constructor(
    module: string,
    readonly size = DEFAULT_WORKERS,
    { isFrugal = false } = {},
  ) {
    const filename = createRequire(import.meta.url).resolve(`#dist/bundles/${module}`);
    this.threads = new Piscina({
      filename,
      minThreads: 0,
      maxThreads: size,
      idleTimeout: Infinity,
      recordTiming: false,
      ...(isFrugal && FRUGAL),
    });
  }

  /** The buffers of `moved` go to the worker without a copy, and are unusable here afterwards. */
  async run<Name extends keyof Known>(
    name: Name,
    input: Parameters<Known[Name]>[0],
    moved: Uint8Array[] = [],
  ): Promise<Awaited<ReturnType<Known[Name]>>> {
    const whole = moved.filter((bytes) => bytes.byteLength === bytes.buffer.byteLength);
    const transferList = whole.map((bytes) => bytes.buffer as ArrayBuffer);
    const reply = (await this.threads.run({ name, input }, { transferList })) as Reply;
    if ('code' in reply) throw new VerdureError(reply.code, reply.message);
    return reply.result as Awaited<ReturnType<Known[Name]>>;
  }

  close(): Promise<void> {
    return this.threads.destroy();
  }
}
