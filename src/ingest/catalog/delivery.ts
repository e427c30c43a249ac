/** Turns fetched granules into a delivery. What Items state takes the place of what discovery guesses from names. */
import { VerdureError } from '../../errors.js';
import type { Delivery } from '../../window/delivery.js';
import { sceneKey } from '../../window/manifest.js';
import { buildDelivery } from '../discovery/build-delivery.js';
import { findCandidates, type Candidate } from '../discovery/candidates.js';
import type { Image } from '../formats/image.js';
import type { Notes } from '../options.js';
import type { AssetBand } from './assets.js';
import type { FetchedImage } from './fetch-granule.js';
import type { ItemOptions } from './find.js';
import type { Granule } from './granule.js';
import { originOf } from './held.js';

export interface Fetched {
  granule: Granule;
  /** Empty if it lies outside the box or the area. */
  images: FetchedImage[];
}

type Layered = Pick<Candidate, 'image' | 'band' | 'label' | 'layer' | 'rule'>;

/** The Item's scaling overrides the file's. The file's nodata value overrides the Item's, which is often left out. */
function withItemsTags(image: Image, stated: AssetBand[]): Image {
  const bands = image.bands.map((own, at) => {
    const { scale, offset = 0, nodata } = stated.find(({ band }) => band === at + 1) ?? {};
    return { ...own, ...(scale && { scale, offset }), nodata: own.nodata ?? nodata };
  });
  return { ...image, bands };
}

function layersOf({ granule, images }: Fetched, { mask }: ItemOptions): (Layered & Pick<Candidate, 'scaling'>)[] {
  return images.flatMap((fetched): Layered[] => {
    if (granule.container) {
      if (fetched.bands.length === 1) return findCandidates(fetched, { mask });
      const cause = `${fetched.label} has ${fetched.bands.length} bands of ${fetched.name}, but an Item is one date.`;
      throw new VerdureError('INPUT', `${cause} Download it, and give it as a file.`);
    }
    const stated = granule.bands.filter(({ key }) => key === fetched.key);
    const image = withItemsTags(fetched, stated);
    return stated.map(({ band, layer, rule, scale, offset = 0 }) => {
      const label = image.bands.length > 1 ? `${image.label} band ${band}` : image.label;
      return { image, band, label, layer, rule, ...(scale && { scaling: { scale, offset } }) };
    });
  });
}

function candidatesOf(fetched: Fetched, options: ItemOptions): Candidate[] {
  const { product, sensor, date, stamp, part, isMosaic } = fetched.granule;
  // Discovery makes a scene's part from these two clues, and lets the extents of an export's parts differ.
  const parted = isMosaic ? { exportPart: part } : { platform: part };
  return layersOf(fetched, options).map(({ image, band, label, layer, rule, scaling = fetched.granule.scaling }) => {
    return {
      image,
      band,
      label,
      layer,
      rule,
      layerFromFolder: false,
      product,
      sensor,
      scaling,
      date,
      stamp,
      ...parted,
    };
  });
}

/** The delivery of one tile's granules. Undefined when none of them reaches the box or the area. */
export async function deliveryOf(all: Fetched[], options: ItemOptions, notes: Notes): Promise<Delivery | undefined> {
  const candidates = all.flatMap((fetched) => candidatesOf(fetched, options));
  if (candidates.length === 0) return undefined;
  const { tile, index } = all[0].granule;
  const delivery = await buildDelivery(tile, candidates, { ...options, index }, notes);
  const granules = new Map(all.map(({ granule }) => [sceneKey(granule), granule]));
  for (const scene of delivery?.scenes ?? []) scene.origin = originOf(granules.get(sceneKey(scene))!, options);
  return delivery;
}
