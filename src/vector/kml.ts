import { kml } from '@tmcw/togeojson';
import { DOMParser, onErrorStopParsing } from '@xmldom/xmldom';
import type { Layer } from './layer.js';

/** KML is always in WGS 84. Its folders are read as one layer. */
export function readKml(text: string, name = ''): Layer[] {
  const document = new DOMParser({ onError: onErrorStopParsing }).parseFromString(text.trimStart(), 'text/xml');
  // A picture laid on the ground comes as the polygon of its corners, but is no place.
  const features = kml(document).features.filter(
    ({ properties }) => properties?.['@geometry-type'] !== 'groundoverlay',
  );
  return [{ name, features }];
}
