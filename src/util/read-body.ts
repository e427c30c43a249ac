import { VerdureError } from '../errors.js';

/**
 * Gather a body's chunks. The result has a buffer of its own, so it can be moved to a worker.
 * Throws `INPUT`, naming `label`, once there are more than `limit` bytes.
 */
export async function readBody(body: AsyncIterable<Uint8Array>, limit = Infinity, label = ''): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    if ((size += chunk.length) > limit) {
      throw new VerdureError('INPUT', `${label} answered with over ${limit} bytes. Check the address.`);
    }
    chunks.push(chunk);
  }
  const bytes = Buffer.allocUnsafeSlow(size);
  chunks.reduce((at, chunk) => (bytes.set(chunk, at), at + chunk.length), 0);
  return bytes;
}
