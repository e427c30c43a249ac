import { VerdureError } from '../errors.js';
import { isOnCalendar, toDay, type Calendar, type IsoDate } from '../raster/calendar.js';
import { generationOf, type CompositeRecord, type Manifest } from './manifest.js';

/** A tile's timeline without the scenes of one date. */
export interface Retraction {
  calendar: Calendar;
  composites: CompositeRecord[];
  /** The composite that held those scenes. It may no longer be among the others. */
  date: IsoDate;
  /** The index of the first composite that those scenes may have influenced. */
  firstAffected: number;
}

const hasScenes = ({ scenes }: CompositeRecord): boolean => scenes.length > 0;

/** Take out the scenes dated `date`, or if there are none, all those of the composite that starts then. */
export function retract(manifest: Manifest, date: IsoDate): Retraction {
  const observed = manifest.composites.filter(hasScenes);
  const byScene = observed.find(({ scenes }) => scenes.some((scene) => scene.date === date));
  const holder = byScene ?? observed.find((composite) => composite.date === date);
  if (!holder) throw noSuchDate(manifest, date, observed);

  const scenes = byScene?.scenes.filter((scene) => scene.date !== date) ?? [];
  const emptied = { ...holder, scenes, arrival: scenes.length > 0 ? holder.arrival : undefined };
  const all = manifest.composites.map((composite) => (composite === holder ? emptied : composite));
  if (!all.some(hasScenes)) {
    const way = `To take out the whole tile, run: verdure store remove STORE --tile ${manifest.tile}`;
    throw new VerdureError('USAGE', `${date} is the only date of tile ${manifest.tile}. ${way}`);
  }

  const calendar = calendarWithout(manifest.calendar, holder.date, all.filter(hasScenes));
  const composites = all
    .slice(all.findIndex(hasScenes), all.findLastIndex(hasScenes) + 1)
    .filter((composite) => (calendar === 'irregular' ? hasScenes(composite) : isOnCalendar(calendar, composite.date)));
  const since = holder.arrival ?? 0;
  const isAffected = ({ date, published, arrival = -1 }: CompositeRecord): boolean =>
    date >= holder.date || arrival >= since || (!!published && generationOf(published.current) >= since);
  // The newest composite is always solved again, since the model that is carried on must forget the scenes too.
  const found = calendar === manifest.calendar ? composites.findIndex(isAffected) : 0;
  return { calendar, composites, date: holder.date, firstAffected: found < 0 ? composites.length - 1 : found };
}

/** One composite dated on the other satellite's calendar makes a 16-day tile an 8-day one. Without it, it is not. */
function calendarWithout(calendar: Calendar, date: IsoDate, left: readonly CompositeRecord[]): Calendar {
  const fits = (own: Calendar): boolean =>
    !isOnCalendar(own, date) && left.every((composite) => isOnCalendar(own, composite.date));
  return calendar === '8-day' ? ((['terra', 'aqua'] as const).find(fits) ?? calendar) : calendar;
}

function noSuchDate({ tile }: Manifest, date: IsoDate, observed: readonly CompositeRecord[]): VerdureError {
  const distance = (other: IsoDate): number => Math.abs(toDay(other) - toDay(date));
  const nearest = observed
    .flatMap(({ scenes }) => scenes.map((scene) => scene.date))
    .reduce((best, other) => (distance(other) < distance(best) ? other : best));
  return new VerdureError('USAGE', `Tile ${tile} holds no scene dated ${date}. The nearest --date is ${nearest}.`);
}
