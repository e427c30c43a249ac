import type { Store } from '../store/store.js';
import type { ZoneReader } from '../zones/reader.js';
import type { OpenTile } from './manifest-cache.js';

/** A request about one tile. */
export interface Query extends OpenTile {
  store: Store;
  zones: ZoneReader;
  parameters: URLSearchParams;
}
