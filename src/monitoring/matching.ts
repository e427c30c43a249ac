// Which listed alert each group of pixels is.
import { toDay, type IsoDate } from '../raster/calendar.js';
import type { AlertState, Entry } from './alert-state.js';
import { isOpen } from './alert.js';
import { AlertClass } from './events.js';
import { changeOf, type Group } from './groups.js';
import { lineageOf, type AlertMatch, type Lineage } from './lineage.js';
import { YEAR_DAYS, type AlertOptions } from './options.js';
import { sameEventsIn } from './same-event.js';

export const isPast = ({ alertClass }: Group): boolean => alertClass === AlertClass.past;
const openIn = ({ entries }: AlertState): Entry[] => entries.filter(({ alert }) => isOpen(alert));

interface Matching extends Lineage {
  /** The listed alerts that no longer hold. */
  refuted: Set<Entry>;
}

/** Match the groups of an update that carries on from the previous one. */
export function matchOnward(groups: Group[], previous: AlertState, date: IsoDate, options: AlertOptions): Matching {
  const lastDay = previous.date ? toDay(previous.date) : 0;
  const isNew = (group: Group): boolean => !isPast(group) || changeOf(group.parts, options).confirmed > lastDay;
  const { matches, merged } = lineageOf(groups.filter(isNew), openIn(previous), lastDay - YEAR_DAYS);
  // An ended event that the previous update covered is already listed, unless late data has only now revealed it.
  const late = groups.filter(
    (group) => !isNew(group) && (date <= previous.date || changeOf(group.parts, options).closed < lastDay - YEAR_DAYS),
  );
  const sameEvents = sameEventsIn(
    late.length > 0 ? previous.entries.filter(({ alert }) => alert.confirmedOn) : [],
    options,
  );
  const revealed = late.filter((group) => sameEvents([group]).length === 0).map((group) => ({ groups: [group] }));
  return { matches: [...matches, ...revealed], merged, refuted: new Set() };
}

/** Match the groups of the whole history to the alerts that are listed. */
export function matchAfresh(groups: Group[], previous: AlertState, date: IsoDate, options: AlertOptions): Matching {
  const { matches, merged } = lineageOf(
    groups.filter((group) => !isPast(group)),
    openIn(previous),
    0,
  );
  const standing = previous.entries.filter(({ alert }) => alert.status !== 'withdrawn' && !alert.mergedInto);
  const sameEvents = sameEventsIn(standing, options);
  const taken = new Set([...matches.map(({ entry }) => entry), ...merged.keys()]);
  const held = new Set(taken);
  const all = [...matches, ...groups.filter(isPast).map((group): AlertMatch => ({ groups: [group] }))];
  const kept = all.filter((match) => {
    const hasEnded = isPast(match.groups[0]);
    // Open alerts have shapes, so `lineageOf` has settled which of them go on.
    const same = sameEvents(match.groups).filter(({ alert }) => hasEnded || !isOpen(alert));
    // A replay and an archive may cut one event into different alerts. All of those hold, and none is listed twice.
    for (const entry of same) if (entry.alert.confirmedOn && (entry.alert.closedOn ?? '') <= date) held.add(entry);
    match.entry ??= same.find((entry) => !taken.has(entry));
    taken.add(match.entry);
    held.add(match.entry);
    return match.entry !== undefined || !hasEnded || same.length === 0;
  });
  return { matches: kept, merged, refuted: new Set(standing.filter((entry) => !held.has(entry))) };
}
