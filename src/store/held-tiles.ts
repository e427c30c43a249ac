/**
 * What a pipeline keeps in memory from one update of a tile to the next. The store stays the truth: a state object is
 * held under the id of the update that wrote it, and is used only if the manifest just read names that update.
 */
import { MODEL_OBJECT, type Head, type Manifest } from '../window/manifest.js';
import { bytesIn, type StateObjects } from './planes.js';

/** A parsed manifest takes about this many times the bytes of its text, which is held too. */
const PARSED_SIZE = 4;

/** Holding less of a window than this would spare few reads, and push every other tile out. */
const MIN_SHARE = 0.5;

export interface BlockMemory {
  objects: StateObjects;
  /** What the update that wrote the model learnt from the final years. It is not in the store. */
  lessons?: Record<string, Uint8Array>;
}

interface HeldBlock extends BlockMemory {
  /** The update that wrote each object. */
  updates: Manifest['pieces'];
  bytes: number;
}

/** One tile's share of the memory. */
export class HeldTile {
  bytes = 0;
  private last?: { text: Uint8Array; head: Head };
  private readonly blocks = new Map<number, HeldBlock>();

  /** `claim` asks for more bytes, or with a negative number gives them back. */
  constructor(
    private readonly budget: number,
    private readonly claim: (bytes: number) => boolean,
  ) {}

  /** The head that `text` stands for. It is parsed only if it differs from the last one. */
  head(text: Uint8Array, parse: () => Head): Head {
    if (this.last && Buffer.compare(this.last.text, text) === 0) return this.last.head;
    const head = parse();
    this.change(-PARSED_SIZE * (this.last?.text.length ?? 0));
    this.last = this.change(PARSED_SIZE * text.length) ? { text, head } : undefined;
    return head;
  }

  /** Hand over those of a block's objects that `manifest` still names. None of the block is held afterwards. */
  takeBlock(block: number, manifest: Manifest | undefined): BlockMemory {
    const { objects = {}, lessons, updates = {}, bytes = 0 } = this.blocks.get(block) ?? {};
    this.blocks.delete(block);
    this.change(-bytes);
    const isCurrent = (name: string): boolean => updates[name] === manifest?.pieces[name];
    const current = Object.entries(objects).filter(([name]) => isCurrent(name));
    return { objects: Object.fromEntries(current), lessons: isCurrent(MODEL_OBJECT) ? lessons : undefined };
  }

  /**
   * Call `work` with whether there is room for a block of a window that has `windowBytes` in all, once other tiles have
   * made way. The room is set aside meanwhile, or the blocks under way would each count on the same.
   */
  async withRoom<Result>(
    bytes: number,
    windowBytes: number,
    work: (hasRoom: boolean) => Promise<Result>,
  ): Promise<Result> {
    const hasRoom = MIN_SHARE * windowBytes <= this.budget && this.change(bytes);
    try {
      return await work(hasRoom);
    } finally {
      if (hasRoom) this.change(-bytes);
    }
  }

  /** Hold a block's objects as `next` names them, if there is room. */
  keepBlock(block: number, next: Manifest, { objects, lessons = {} }: BlockMemory): void {
    const bytes = bytesIn(objects) + bytesIn(lessons);
    if (bytes > 0 && this.change(bytes)) this.blocks.set(block, { objects, lessons, updates: next.pieces, bytes });
  }

  private change(bytes: number): boolean {
    const isGranted = this.claim(bytes);
    if (isGranted) this.bytes += bytes;
    return isGranted;
  }
}

/**
 * The tiles held, within a budget. The idle tile that was used longest ago makes way first. A tile a little larger
 * than the budget keeps the blocks that fit, since dropping its own oldest block would drop each just before it is needed.
 */
export class HeldTiles {
  bytes = 0;
  /** In the order of their last use. */
  private readonly idle = new Map<string, HeldTile>();

  constructor(private readonly budget: number) {}

  /** Lend a tile's memory to `work`. One tile must not be lent twice at once. */
  async use<Result>(tile: string, work: (held: HeldTile) => Promise<Result>): Promise<Result> {
    const held = this.idle.get(tile) ?? new HeldTile(this.budget, (bytes) => this.claim(bytes));
    this.idle.delete(tile);
    try {
      return await work(held);
    } finally {
      if (held.bytes > 0) this.idle.set(tile, held);
    }
  }

  private claim(bytes: number): boolean {
    if (bytes > this.budget) return false;
    for (const [tile, held] of this.idle) {
      if (this.bytes + bytes <= this.budget) break;
      this.idle.delete(tile);
      this.bytes -= held.bytes;
    }
    const isGranted = this.bytes + bytes <= this.budget;
    if (isGranted) this.bytes += bytes;
    return isGranted;
  }
}
