import { inflateSync } from 'node:zlib';
import { lazyKernel, type Exported } from '../../kernels/load.js';

const kernel = lazyKernel<{
  CAPACITY: Exported;
  input: Exported;
  output: Exported;
  inflate(inputBytes: number, limit: number): number;
}>('inflate');

/** The kernel's memory never grows, so these views stay valid. */
let buffers: { input: Uint8Array; output: Uint8Array } | undefined;

function openBuffers() {
  const { memory, input, output, CAPACITY } = kernel();
  const view = ({ value }: Exported) => new Uint8Array(memory.buffer, value, CAPACITY.value);
  return { input: view(input), output: view(output) };
}

/** Unpack a zlib stream of at most `limit` bytes. The result may be overwritten by the next call. */
export function inflate(stream: Uint8Array, limit: number): Uint8Array {
  const { input, output } = (buffers ??= openBuffers());
  if (stream.length > input.length || limit > output.length) {
    return inflateSync(stream, { maxOutputLength: limit, chunkSize: Math.max(64, limit + 1) });
  }
  input.set(stream);
  const length = kernel().inflate(stream.length, limit);
  if (length < 0) throw new Error('invalid zlib stream');
  return output.subarray(0, length);
}
