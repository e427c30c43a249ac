import { REPAIR, VerdureError } from '../errors.js';
import { blockCounts } from '../raster/blocks.js';
import { concurrently } from '../util/concurrently.js';
import { blockSinceIn, wroteBlock } from '../window/blank-blocks.js';
import { upgradeFormat1, type ManifestOfFormat1 } from '../window/format-1.js';
import {
  ALERTS_OBJECT,
  FORMAT,
  generationOf,
  type Head,
  type Manifest,
  type Tombstone,
  type Written,
} from '../window/manifest.js';
import type { HeldTile } from './held-tiles.js';
import { encodeJson, getJson, parseJson, unchangedSince } from './json.js';
import { generationInKey, isOwnKey, keysOf } from './keys.js';
import type { Store } from './store.js';

/** Requests under way at once for one tile or block. */
export const REQUESTS = 8;

export interface Committed {
  manifest: Manifest;
  version: string;
}

/** What an update is about to write. It is stored before the first object, and deleted after the clean-up. */
interface Attempt extends Written {
  blocks: number;
}

const blockCount = ({ grid, block }: Manifest): number => {
  const { columns, rows } = blockCounts(grid, block);
  return columns * rows;
};

/** One tile's private objects: its manifest, its state objects, and the records of updates under way. */
export class TileState {
  /** Names this state in messages. */
  readonly label: string;
  private readonly keys: ReturnType<typeof keysOf>;

  constructor(
    private readonly store: Store,
    tile: string,
    private readonly held?: HeldTile,
  ) {
    this.keys = keysOf(tile);
    this.label = `The state of tile ${tile} in ${store.location}`;
  }

  /** Undefined when there is no such tile. */
  async read(): Promise<Committed | undefined> {
    const { manifest, version } = await this.readHead();
    return manifest && { manifest, version: version! };
  }

  async readHead(): Promise<Head> {
    const object = await this.store.get(this.keys.manifest);
    if (!object) return {};
    const parse = (): Head => this.parseHead(object.bytes);
    const { manifest, tombstone } = this.held?.head(object.bytes, parse) ?? parse();
    // A folder store hashes the object for its version, which a duplicate never asks for.
    return {
      manifest,
      tombstone,
      get version() {
        return object.version;
      },
    };
  }

  private parseHead(text: Uint8Array): Head {
    const value = parseJson<Manifest | ManifestOfFormat1 | Tombstone | null>(text);
    const format: unknown = value?.format;
    if (value?.format === FORMAT && 'removal' in value) return { tombstone: value };
    if ((value?.format === FORMAT || value?.format === 1) && Array.isArray(value.composites) && value.pieces) {
      return { manifest: value.format === 1 ? upgradeFormat1(value) : value };
    }
    const cause =
      typeof format === 'number' && format > FORMAT
        ? `has format ${format}, but this Verdure reads up to ${FORMAT}. Upgrade Verdure.`
        : 'is not a Verdure manifest. Restore it from a backup, or use a new store.';
    throw new VerdureError('STATE', `${this.store.location}/${this.keys.manifest} ${cause}`);
  }

  /** Record what the update to `next` will write, so that it can be removed if that update never commits. */
  begin(next: Manifest, written: Written): Promise<void> {
    const attempt: Attempt = { ...written, blocks: blockCount(next) };
    return this.store.put(this.keys.attempt(next.update), encodeJson(attempt));
  }

  async readObjects(manifest: Manifest, names: string[], block: number): Promise<Record<string, Uint8Array>> {
    const entries = await concurrently(names, REQUESTS, async (name) => {
      const key = this.keys.stateObject(name, manifest.pieces[name], block);
      const object = await this.store.get(key);
      if (object) return [name, object.bytes] as const;
      if ((await this.read())?.manifest.update !== manifest.update) {
        throw new VerdureError('CONFLICT', `Another run updated tile ${manifest.tile} first.`);
      }
      const message = `${this.store.location}/${key} is missing. ${REPAIR}`;
      throw new VerdureError('STATE', message);
    });
    return Object.fromEntries(entries);
  }

  async writeObjects(update: string, block: number, objects: Record<string, Uint8Array>): Promise<void> {
    await concurrently(Object.entries(objects), REQUESTS, ([name, bytes]) =>
      this.store.put(this.keys.stateObject(name, update, block), bytes),
    );
  }

  async readAlertState(manifest: Manifest): Promise<Uint8Array> {
    return (await this.readObjects(manifest, [ALERTS_OBJECT], 0))[ALERTS_OBJECT];
  }

  writeAlertState({ update }: Manifest, alertState: Uint8Array): Promise<void> {
    return this.writeObjects(update, 0, { [ALERTS_OBJECT]: alertState });
  }

  /** Throws `CONFLICT` unless the head still has `version`, or with no version, unless there is none. */
  commit(next: Manifest | Tombstone, version: string | undefined): Promise<void> {
    return this.store.put(this.keys.manifest, encodeJson(next), unchangedSince(version ? { version } : undefined));
  }

  /** The state objects that a manifest names. */
  objectsOf(manifest: Manifest): { key: string; name: string; update: string }[] {
    const since = blockSinceIn(manifest);
    return Object.entries(manifest.pieces).flatMap(([name, update]) =>
      this.keysIn({ update, images: [], pieces: [name] }, since).map((key) => ({ key, name, update })),
    );
  }

  /** Every key of the tile, public and private, but for its manifest. */
  async listKeys(): Promise<string[]> {
    const lists = await Promise.all([this.store.list(this.keys.public), this.store.list(this.keys.state)]);
    return lists.flat().filter((key) => key !== this.keys.manifest);
  }

  /** Delete all that a removed tile had. Throws `CONFLICT` if the tile has been begun anew. */
  async deleteAll({ tile, generation }: Tombstone): Promise<void> {
    const keys = (await this.listKeys()).filter((key) => isOwnKey(key) && (generationInKey(key) ?? 0) <= generation);
    if ((await this.readHead()).tombstone?.generation !== generation) {
      throw new VerdureError('CONFLICT', `Another run began tile ${tile} anew.`);
    }
    await this.store.delete(keys);
  }

  /** The updates that began and were not cleaned up after. */
  async attempts(): Promise<string[]> {
    const keys = await this.store.list(this.keys.attempts);
    return keys.map((key) => key.slice(this.keys.attempts.length, -'.json'.length));
  }

  /** Delete what `manifest` superseded, and then the attempt record that marks its update as unfinished. */
  async finish(manifest: Manifest): Promise<void> {
    const since = blockSinceIn(manifest);
    await this.store.delete(manifest.superseded.flatMap((written) => this.keysIn(written, since)));
    await this.store.delete([this.keys.attempt(manifest.update)]);
  }

  /**
   * Delete the objects of updates that lost a race or were killed. Only updates up to the manifest's generation are
   * safe to touch: they can no longer commit, while a later one may still be under way.
   */
  async sweep(manifest: Manifest, updates: string[]): Promise<void> {
    for (const update of updates) {
      if (update === manifest.update || generationOf(update) > manifest.generation) continue;
      const attempt = (await getJson<Attempt>(this.store, this.keys.attempt(update)))?.value;
      if (!attempt) continue;
      const linked = manifest.composites.filter(({ published: p }) => p?.first === update || p?.current === update);
      const images = attempt.images.filter((date) => !linked.some((composite) => composite.date === date));
      const pieces = attempt.pieces.filter((name) => manifest.pieces[name] !== update);
      await this.store.delete(this.keysIn({ update, images, pieces }, new Array<number>(attempt.blocks).fill(1)));
      await this.store.delete([this.keys.attempt(update)]);
    }
  }

  /** `since` is each block's first generation with state objects. */
  private keysIn({ update, images, pieces }: Written, since: number[]): string[] {
    const blocks = [...since.keys()].filter((block) => wroteBlock(update, since[block]));
    const perBlock = (name: string) =>
      (name === ALERTS_OBJECT ? [0] : blocks).map((block) => this.keys.stateObject(name, update, block));
    return [...images.map((date) => this.keys.image(date, update)), ...pieces.flatMap(perBlock)];
  }
}
