declare module 'lz4js' {
  /** Unpacks `length` bytes from `from` into `output` at `to`. Returns where they end, which may be past its end. */
  export function decompressBlock(
    input: Uint8Array,
    output: Uint8Array,
    from: number,
    length: number,
    to: number,
  ): number;
}

declare module 'snappyjs' {
  export function uncompress(block: Uint8Array, limit: number): Uint8Array;
}
