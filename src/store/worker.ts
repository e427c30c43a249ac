/** The thread of a `ThreadedFolderStore`. */
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf, VerdureError } from '../errors.js';
import { batching, type Answer, type Order } from './folder-messages.js';
import { FolderStore } from './folder.js';

const store = new FolderStore(workerData as string);
const answer = batching<Answer>((answers) => parentPort!.postMessage(answers));

parentPort!.on('message', (orders: Order[]) => {
  for (const { id, write } of orders) {
    ('keys' in write ? store.delete(write.keys) : store.put(write.key, write.body, write.condition)).then(
      () => answer({ id }),
      (error: unknown) =>
        answer({
          id,
          failure: { code: error instanceof VerdureError ? error.code : 'STORE', message: messageOf(error) },
        }),
    );
  }
});
