import { VerdureError } from '../../errors.js';
import { isOnCalendar, nearestOnCalendar, type Calendar, type RegularCalendar } from '../../raster/calendar.js';
import { groupBy } from '../../util/collections.js';
import type { Profile } from '../products/profiles.js';
import type { AssignedBand } from './roles.js';

const NAMES = { terra: 'Terra', aqua: 'Aqua', '8-day': '8-day' };

function fitting(members: AssignedBand[]): Calendar {
  const calendars = ['terra', 'aqua', '8-day'] as const;
  return calendars.find((calendar) => members.every(({ date }) => isOnCalendar(calendar, date!))) ?? 'irregular';
}

function check({ date, label }: AssignedBand, calendar: RegularCalendar): void {
  if (isOnCalendar(calendar, date!)) return;
  const cause = `${label} is dated ${date}, but no ${NAMES[calendar]} composite starts then.`;
  const nearest = `The nearest is ${nearestOnCalendar(calendar, date!)}.`;
  throw new VerdureError('INPUT', `${cause} ${nearest} Correct the date, or give --product index.`);
}

/** A stack named after one satellite may hold both, but a few dates of the other are mistakes. */
function expected(stack: AssignedBand[]): (member: AssignedBand) => RegularCalendar {
  const share = (calendar: Calendar): number =>
    stack.filter(({ date }) => isOnCalendar(calendar, date!)).length / stack.length;
  const [terra, aqua] = [share('terra'), share('aqua')];
  if (Math.min(terra, aqua) >= 0.25) return () => '8-day';
  return ({ sensor, date }) => {
    if (sensor === 'terra' || sensor === 'aqua') return sensor;
    return terra + aqua === 0 || isOnCalendar('8-day', date!) ? '8-day' : terra > aqua ? 'terra' : 'aqua';
  };
}

/** The calendar of a tile, given one band of each scene. Throws `INPUT` for a composite that is dated off it. */
export function inferCalendar(profile: Profile, members: AssignedBand[]): Calendar {
  if (profile.reflectance || members.some(({ sensor }) => sensor === 'monthly')) return 'irregular';
  // One date in eight is on a calendar by chance.
  if (!profile.composites) return new Set(members.map(({ date }) => date)).size > 1 ? fitting(members) : 'irregular';
  for (const stack of groupBy(members, ({ image }) => image).values()) {
    const calendarFor = profile.composites === 'viirs' ? () => '8-day' as const : expected(stack);
    for (const member of stack) check(member, calendarFor(member));
  }
  return fitting(members);
}
