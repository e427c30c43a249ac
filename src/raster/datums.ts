/**
 * proj4 knows a datum's shift by the EPSG code of its geographic system. A Shapefile gives only ESRI's name for the
 * datum, and GeoJSON or a GeoTIFF only the code of the projected system. These lists lead from those to the code, for datums in wide use.
 */
const BY_NAME: Record<string, number> = {
  Adindan: 4201,
  Arc_1950: 4209,
  Arc_1960: 4210,
  Australian_1966: 4202,
  Australian_1984: 4203,
  Belge_1972: 4313,
  Bogota: 4218,
  Camacupa: 4220,
  Campo_Inchauspe: 4221,
  Cape: 4222,
  Corrego_Alegre: 4225,
  Deutsches_Hauptdreiecksnetz: 4314,
  Egypt_1907: 4229,
  European_1950: 4230,
  Indian_1960: 4131,
  Indian_1975: 4240,
  Kalianpur_1975: 4146,
  Luzon_1911: 4253,
  Merchich: 4261,
  Minna: 4263,
  Monte_Mario: 4265,
  Provisional_S_American_1956: 4248,
  Pulkovo_1942: 4284,
  South_American_1969: 4618,
  Tokyo: 4301,
};

const BY_PROJECTED_CODE: [first: number, last: number, datum: number][] = [
  [2056, 2056, 4150],
  [21781, 21781, 4149],
  [23028, 23038, 4230],
  [27700, 27700, 4277],
  [28992, 28992, 4289],
  [31370, 31370, 4313],
  [31466, 31469, 4314],
];

export function datumCodeOf(epsg = 0, wkt = ''): number | undefined {
  const stated = /AUTHORITY\["EPSG","(4\d{3})"\]\]/.exec(wkt)?.[1];
  const name = /DATUM\["(?:D_)?(\w+)"/.exec(wkt)?.[1] ?? '';
  if (stated) return Number(stated);
  if (Object.hasOwn(BY_NAME, name)) return BY_NAME[name];
  return epsg >= 4000 && epsg < 5000
    ? epsg
    : BY_PROJECTED_CODE.find(([first, last]) => epsg >= first && epsg <= last)?.[2];
}
