import { open } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { PutObjectCommand, type PutObjectCommandInput, type S3Client } from '@aws-sdk/client-s3';
import type { Call } from '../util/outside-call.js';
import type { Body } from './store.js';

const STREAM_FROM_BYTES = 2 ** 20;

/** Send one PUT. A large file is streamed, and each call opens it anew, since a stream cannot be sent twice. */
export async function upload(client: S3Client, call: Call, request: PutObjectCommandInput, body: Body): Promise<void> {
  const put = async (Body: Uint8Array | Readable, ContentLength: number): Promise<void> => {
    // Bytes that are in the socket's buffers move unseen, and so does all of a body that is not streamed.
    call.allowFor(Body instanceof Readable ? STREAM_FROM_BYTES : ContentLength);
    await client.send(new PutObjectCommand({ ...request, Body, ContentLength }), { abortSignal: call.signal });
  };
  if (!('file' in body)) return put(body, body.length);
  const file = await open(body.file);
  try {
    const { size } = await file.stat();
    if (size < STREAM_FROM_BYTES) return await put(await file.readFile(), size);
    const stream = Readable.from(call.metered(file.createReadStream()), { objectMode: false });
    // The SDK does not listen for the stream's errors.
    await new Promise<void>(
      (resolve, reject) => void put(stream.on('error', reject), size).then(resolve, reject),
    ).finally(() => stream.destroy());
  } finally {
    await file.close();
  }
}
