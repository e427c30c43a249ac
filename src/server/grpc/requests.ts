// What several requests have in common.
import { VerdureError } from '../../errors.js';
import { isIsoDate } from '../../raster/calendar.js';

/** Half of gRPC clients' default message limit. */
export const MAX_PAGE_BYTES = 2 ** 21;

export const pageSize = (wanted: number): number => Math.min(wanted || 100, 1000);

export const among = (tiles: string[], tile = ''): boolean => tiles.length === 0 || tiles.includes(tile);

export function checkDates({ fromDate, toDate }: { fromDate: string; toDate: string }): void {
  if ([fromDate, toDate].some((date) => date && !isIsoDate(date))) {
    throw new VerdureError('INPUT', 'Write from_date and to_date as YYYY-MM-DD.');
  }
}
