import { create } from '@bufbuild/protobuf';
import { VerdureError } from '../../errors.js';
import { CompositeEventSchema, type CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { groupBy } from '../../util/collections.js';
import type { Delivery, Scene } from '../../window/delivery.js';
import { outlineToJson } from '../area.js';
import { granuleConflict } from '../discovery/granules.js';
import type { DiscoverOptions } from '../options.js';

/** Half of an event, and about 5,000 vertices. */
const MAX_AREA_BYTES = 128 * 1024;

/** The fields of an event that repeat what the user stated. */
export function statedFields({ outline, ...options }: DiscoverOptions) {
  const { product, bbox, dateOrder, datePattern, bands, mask, scale, offset, nodata, trustValues } = options;
  const area = outline ? outlineToJson(outline) : '';
  if (area.length > MAX_AREA_BYTES) {
    const cause = `${options.area} has ${outline!.polygons.flat(2).length} vertices, and an event holds about 5000.`;
    throw new VerdureError('USAGE', `${cause} Simplify it with ogr2ogr -simplify, or give --bbox.`);
  }
  return { product, bbox, area, dateOrder, datePattern, bands, mask, scale, offset, nodata, trustValues };
}

/**
 * Build the events, in date order, that make a service read a tile's files the way they were read here. The dates of a
 * stack share one event, so that it is fetched once. `pathOf` maps a label to its local file.
 */
export function eventsFor(
  delivery: Delivery,
  options: DiscoverOptions,
  pathOf: (label: string) => string,
): CompositeEvent[] {
  const { tile, index, calendar, scenes } = delivery;
  // One event cannot show the calendar of its series, but these files can.
  const isShown =
    delivery.calendarBasis === 'stated' ||
    (delivery.product === 'index' && !delivery.calendarBasis && (calendar === 'irregular' || calendar === '8-day'));
  const filesOf = (ofDate: Scene[]): string[] =>
    [...new Set(ofDate.flatMap(({ source }) => source.layers.map(({ label }) => pathOf(label))))].sort();
  const stated = statedFields(options);
  const dates = [...groupBy(scenes, ({ date }) => date).values()];
  return [...groupBy(dates, (ofDate) => filesOf(ofDate).join('\0')).values()].map(([first, ...later]) => {
    return create(CompositeEventSchema, {
      ...stated,
      tile,
      index,
      calendar: isShown ? calendar : '',
      lacksQuality: first.some(({ source }) => source.unchecked),
      overrideName: !!granuleConflict(
        { ...delivery, scenes: first },
        { ...options, date: first[0].date },
        () => later.length > 0,
      ),
      date: later.length > 0 ? '' : first[0].date,
      files: filesOf(first),
      datesFile: later.length > 0 && options.dates ? pathOf(options.dates) : '',
    });
  });
}
