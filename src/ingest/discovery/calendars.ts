import { VerdureError } from '../../errors.js';
import { isOnCalendar, nearestOnCalendar, type Calendar, type RegularCalendar } from '../../raster/calendar.js';
import { groupBy } from '../../util/collections.js';
import { fittingCalendar } from '../../window/compositing.js';
import type { Delivery } from '../../window/delivery.js';
import type { Profile } from '../products/profiles.js';
import type { AssignedBand } from './roles.js';

const NAMES = { terra: 'Terra', aqua: 'Aqua', '8-day': '8-day' };

function checkOnCalendar({ date, label }: AssignedBand, calendar: RegularCalendar): void {
  if (isOnCalendar(calendar, date!)) return;
  const cause = `${label} is dated ${date}, but no ${NAMES[calendar]} composite starts then.`;
  const nearest = `The nearest is ${nearestOnCalendar(calendar, date!)}.`;
  throw new VerdureError(
    'INPUT',
    `${cause} ${nearest} Correct the date, or give --product index or --calendar irregular.`,
  );
}

/**
 * The calendar that each band of a stack should be on. A stack named after one satellite may hold both Terra and Aqua,
 * but if only a few dates belong to the other, they are taken as mistakes.
 */
function expectedCalendars(stack: AssignedBand[]): (band: AssignedBand) => RegularCalendar {
  const share = (calendar: Calendar): number =>
    stack.filter(({ date }) => isOnCalendar(calendar, date!)).length / stack.length;
  const [terra, aqua] = [share('terra'), share('aqua')];
  if (Math.min(terra, aqua) >= 0.25) return () => '8-day';
  return ({ sensor, date }) => {
    if (sensor === 'terra' || sensor === 'aqua') return sensor;
    return terra + aqua === 0 || isOnCalendar('8-day', date!) ? '8-day' : terra > aqua ? 'terra' : 'aqua';
  };
}

/** A tile's calendar, from one band of each scene. Throws `INPUT` for a composite whose date is not on it. */
export function inferCalendar(
  profile: Profile,
  bands: AssignedBand[],
  stated?: Calendar,
): Pick<Delivery, 'calendar' | 'calendarBasis'> {
  if (stated) {
    if (stated !== 'irregular') for (const band of bands) checkOnCalendar(band, stated);
    return { calendar: stated, calendarBasis: 'stated' };
  }
  if (profile.reflectance || bands.some(({ sensor }) => sensor === 'monthly')) return { calendar: 'irregular' };
  const dates = [...new Set(bands.map(({ date }) => date!))];
  // A single date proves nothing: one day in eight is on a calendar by chance.
  if (!profile.composites && dates.length === 1) return { calendar: 'irregular', calendarBasis: 'open' };
  for (const stack of profile.composites ? groupBy(bands, ({ image }) => image).values() : []) {
    const calendarFor = profile.composites === 'viirs' ? () => '8-day' as const : expectedCalendars(stack);
    for (const band of stack) checkOnCalendar(band, calendarFor(band));
  }
  return { calendar: fittingCalendar(dates) };
}
