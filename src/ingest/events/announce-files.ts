import { create } from '@bufbuild/protobuf';
import { CompositeEventSchema, type CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { groupBy } from '../../util/collections.js';
import type { Delivery, Scene } from '../../window/delivery.js';
import type { InputOptions } from '../options.js';

/**
 * Build the events, in date order, that make a service read a tile's files the way they were read here. The dates of a
 * stack share one event, so that it is fetched once. `pathOf` maps a label to its local file.
 */
export function eventsFor(
  { tile, index, scenes }: Delivery,
  options: InputOptions,
  pathOf: (label: string) => string,
): CompositeEvent[] {
  const filesOf = (ofDate: Scene[]): string[] =>
    [...new Set(ofDate.flatMap(({ source }) => source.layers.map(({ label }) => pathOf(label))))].sort();
  const { product, bbox, dateOrder, datePattern, bands, mask, scale, offset, nodata } = options;
  const dates = [...groupBy(scenes, ({ date }) => date).values()];
  return [...groupBy(dates, (ofDate) => filesOf(ofDate).join('\0')).values()].map(([first, ...later]) => {
    return create(CompositeEventSchema, {
      ...{ tile, index, product, bbox, dateOrder, datePattern, bands, mask, scale, offset, nodata },
      date: later.length > 0 ? '' : first[0].date,
      files: filesOf(first),
      datesFile: later.length > 0 && options.dates ? pathOf(options.dates) : '',
    });
  });
}
