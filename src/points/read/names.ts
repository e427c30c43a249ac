// Recognize columns by their header names.
import { layerInName, type LayerName } from '../../ingest/names/layers.js';

/** Lower-case words without accents: "SiteID" and "site_id" are both "site id". */
const wordsOf = (name: string): string =>
  name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();

const named = (pattern: RegExp) => (name: string) => pattern.test(wordsOf(name));

export const isDateName = named(/date|time|fecha|datum|^(data|dia|day|tag|jour|t)$|decimal ?y|dec ?year/);
/** Date columns to avoid if there is another: processing, export or sowing dates, and Earth Engine's row ids. */
export const isLesserDateName = named(/\b(proc\w*|end|export\w*|creat\w*|modified|updated|plant\w*|sow\w*|index|id)\b/);
export const isYearName = named(/^(year|yr|yyyy|ano|anio|annee|jahr|anno)$/);
export const isMonthName = named(/^(month|mon|mm|mes|mois|monat|mese)$/);
export const isDayName = named(/^(day|dd|dia|jour|tag|giorno|day of month)$/);
export const isDayOfYearName = named(/\b(doy|yday|jday|julian( ?day)?|day ?of ?(the )?year)$/);
export const isLatitudeName = named(/^(lat|latitud\w*|y|northing)$/);
export const isLongitudeName = named(/^(lon|long|lng|longitud\w*|x|easting)$/);
export const isLayerColumnName = named(/^(band|layer|variable|var|name|index|parameter)$/);
export const isValueName = named(/^(value|values|val|mean|median|first|vi|data|wert|valor|valeur)$/);
/** Statistics and derived values that people keep beside an index. */
export const isDerivedName = named(
  /\b(sd|std|std? ?dev|se|var|min|count|n|p\d\d?|err\w*|anom\w*|smooth\w*|fill\w*|fit\w*|interp\w*|diff\w*)\b/,
);
/** Columns that distinguish two observations of one site on one day, such as the satellite. */
export const isSourceName = named(/sat|sensor|platform|spacecraft|product|tile|scene|image|orbit|path|\brow\b|cloud/);

export const isCloudName = named(/\b(cloud\w*|nube\w*|nuage\w*|wolke\w*)/);

const PLACES = 'site|station|plot|point|field|parcel[ae]?|location|pixel|sitio|estacion|punto|standort|polygon';
const SITE_NAMES = [
  named(new RegExp(`^(${PLACES}) ?(id|name|code|no|nr|number)?$`)),
  named(/^(id|name|nombre|nom|nome)$/),
  named(/^(fid|object ?id|(?!image|scene|product|system).+ (id|name))$/),
];

/** How surely a column names sites, with 0 the surest; -1 when its name does not suggest it. */
export const siteRank = (name: string): number => SITE_NAMES.findIndex((fits) => fits(name));
export const isGroupName = named(/^(category|group|label|class|region|block|transect)$/);

/** As `layerInName`, but not for a site called "Green Valley". */
export function layerOf(name: string): LayerName | undefined {
  const layer = layerInName(name);
  const isWeak = layer === 'other' || layer === 'red' || layer === 'blue';
  return isWeak && /^\p{L}+ \p{L}+$/u.test(name) ? undefined : layer;
}

/** Whether a column's name marks it as a date part, a coordinate or a site, so that it cannot hold the index. */
export const hasOtherRole = (name: string): boolean =>
  [isYearName, isMonthName, isDayName, isDayOfYearName, isLatitudeName, isLongitudeName].some((is) => is(name)) ||
  siteRank(name) >= 0;
