import type { Size } from '../blocks.js';
import type { Grid } from '../grid.js';
import { textField, type Field } from './directory.js';

/** An Int16 GeoTIFF with each band in tiles of its own. */
export interface TiffLayout {
  grid: Grid;
  tile: Size;
  bands: readonly { name: string; scale: number }[];
  nodata: number;
  /** Metadata items of the whole file. They are not XML-escaped. */
  items?: Record<string, string>;
}

/** Where one image's tiles lie in the file, band after band. */
export interface TileIndex {
  size: Size;
  offsets: Float64Array;
  lengths: Uint32Array;
}

const short = (tag: number, ...values: number[]): Field => ({ tag, type: 'short', values });
const long = (tag: number, value: number): Field => ({ tag, type: 'long', values: [value] });
const double = (tag: number, values: number[]): Field => ({ tag, type: 'double', values });

/** The fields of the full image (level 0) or of an overview, sorted by tag. */
export function imageFields(layout: TiffLayout, index: TileIndex, level: number, big: boolean): Field[] {
  const perBand = (value: number): number[] => layout.bands.map(() => value);
  const fields: Field[] = [
    long(254, level === 0 ? 0 : 1), // NewSubfileType: full or reduced resolution
    long(256, index.size.width),
    long(257, index.size.height),
    short(258, ...perBand(16)), // BitsPerSample
    short(259, 8), // Compression: deflate
    short(262, 1), // PhotometricInterpretation: black is zero
    short(277, layout.bands.length),
    short(284, layout.bands.length > 1 ? 2 : 1), // PlanarConfiguration: separate bands
    short(317, 2), // Predictor: horizontal differences
    short(322, layout.tile.width),
    short(323, layout.tile.height),
    { tag: 324, type: big ? 'long8' : 'long', values: index.offsets },
    { tag: 325, type: 'long', values: index.lengths },
    short(338, ...perBand(0).slice(1)), // ExtraSamples: none is alpha
    short(339, ...perBand(2)), // SampleFormat: signed
    ...(level === 0 ? [...placement(layout.grid), textField(42112, gdalMetadata(layout))] : []),
    textField(42113, String(layout.nodata)),
  ];
  return fields.filter((field) => field.values.length > 0);
}

function placement({ origin: [x, y], step: [dx, dy], crs }: Grid): Field[] {
  const transform =
    dx > 0 && dy < 0
      ? [double(33550, [dx, -dy, 0]), double(33922, [0, 0, 0, x, y, 0])]
      : [double(34264, [dx, 0, 0, x, 0, dy, 0, y, 0, 0, 0, 0, 0, 0, 0, 1])];
  const ascii = crs.ascii ? [textField(34737, crs.ascii)] : [];
  return [...transform, short(34735, ...crs.keys), double(34736, crs.doubles), ...ascii];
}

function gdalMetadata({ bands, items: ofFile = {} }: TiffLayout): string {
  const own = Object.entries(ofFile).map(([name, value]) => `<Item name="${name}">${value}</Item>`);
  const items = bands.flatMap(({ name, scale }, sample) =>
    Object.entries({ description: name.replace(/[&<>]/g, '_'), scale, offset: 0 }).map(
      ([role, value]) => `<Item name="${role.toUpperCase()}" sample="${sample}" role="${role}">${value}</Item>`,
    ),
  );
  return ['<GDALMetadata>', ...own, ...items, '</GDALMetadata>'].join('\n');
}
