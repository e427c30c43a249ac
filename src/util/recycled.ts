/**
 * Memory that a thread uses again for each job. Large new arrays are slow: the system must clear their pages, and they
 * make V8 collect garbage.
 */
const ALIGNMENT = 64;
/** More is allocated as usual, so that a job of many solves cannot make the thread keep it all. */
const MAX_BYTES = 96 * 2 ** 20;

let memory = new ArrayBuffer(0);
/** The bytes that the running job has asked for. Undefined outside `recycling`. */
let wanted: number | undefined;

/** Run `job`, which must be synchronous. The recycled arrays that it made are invalid afterwards. */
export function recycling<Result>(job: () => Result): Result {
  wanted = 0;
  try {
    return job();
  } finally {
    if (Math.min(wanted, MAX_BYTES) > memory.byteLength) memory = new ArrayBuffer(Math.min(1.1 * wanted, MAX_BYTES));
    wanted = undefined;
  }
}

type Cells = Int16Array | Uint8Array;
interface CellsType<Own> {
  new (buffer: ArrayBuffer, offset: number, length: number): Own;
  BYTES_PER_ELEMENT: number;
}

/** An array whose content is undefined. Outside `recycling` it is an ordinary new one. */
export function recycledArray<Own extends Cells>(Type: CellsType<Own>, length: number): Own {
  const [start, bytes] = [wanted ?? Infinity, length * Type.BYTES_PER_ELEMENT];
  if (wanted !== undefined) wanted += Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
  return start + bytes <= memory.byteLength
    ? new Type(memory, start, length)
    : new Type(new ArrayBuffer(bytes), 0, length);
}

export function recycledCopy<Own extends Cells>(cells: Own): Own {
  const copy = recycledArray(cells.constructor as CellsType<Own>, cells.length);
  copy.set(cells);
  return copy;
}
