import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { messageOf, VerdureError } from '../errors.js';
import { waitFor } from '../util/waits.js';
import { batching, type Answer, type Order, type Write } from './folder-messages.js';
import { FolderStore } from './folder.js';
import type { Body, Condition } from './store.js';

/**
 * A folder store that writes and deletes in a thread of its own. An update of a small tile is mostly the making of
 * files, and a service's main thread would otherwise do that for all its tiles. The thread starts with the first write,
 * and keeps the process alive only while it has work.
 */
export class ThreadedFolderStore extends FolderStore {
  private readonly waiting = new Map<number, (failure: Answer['failure']) => void>();
  private thread?: { worker: Worker; send: (order: Order) => void };
  private lastId = 0;

  override put(key: string, body: Body, condition?: Condition): Promise<void> {
    // A view would take all of its buffer along.
    const own = 'file' in body || body.length === body.buffer.byteLength ? body : new Uint8Array(body);
    return this.order(`write ${join(this.location, key)}`, { key, body: own, condition });
  }

  override async delete(keys: readonly string[]): Promise<void> {
    if (keys.length > 0) await this.order(`delete ${join(this.location, keys[0])}`, { keys });
  }

  private async order(what: string, write: Write): Promise<void> {
    const { worker, send } = (this.thread ??= this.start());
    const id = ++this.lastId;
    if (this.waiting.size === 0) worker.ref();
    const answered = new Promise<Answer['failure']>((resolve) => this.waiting.set(id, resolve));
    send({ id, write });
    const failure = await waitFor({ peer: 'store', what }, () => answered);
    if (failure) throw new VerdureError(failure.code, failure.message);
  }

  private start(): NonNullable<typeof this.thread> {
    const file = createRequire(import.meta.url).resolve('#dist/bundles/store/worker.js');
    const worker = new Worker(file, { workerData: this.location });
    const settle = ({ id, failure }: Answer): void => {
      this.waiting.get(id)!(failure);
      this.waiting.delete(id);
      if (this.waiting.size === 0) worker.unref();
    };
    let cause = 'it ended';
    worker.on('message', (answers: Answer[]) => answers.forEach(settle));
    worker.on('error', (error) => (cause = messageOf(error)));
    worker.on('exit', () => {
      this.thread = undefined;
      const message = `The thread that writes to ${this.location} failed: ${cause}. Run again; nothing is lost.`;
      for (const id of this.waiting.keys()) settle({ id, failure: { code: 'STORE', message } });
    });
    return { worker, send: batching((orders) => worker.postMessage(orders)) };
  }
}
