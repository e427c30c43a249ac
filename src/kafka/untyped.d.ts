declare module 'lz4js' {
  /** Returns the unpacked size, which may exceed what fitted into `output`. */
  export function decompressFrame(frame: Uint8Array, output: Uint8Array): number;
}

declare module 'snappyjs' {
  export function uncompress(block: Uint8Array, limit: number): Uint8Array;
}
