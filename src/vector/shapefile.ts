import { isUtf8 } from 'node:buffer';
import { parseDbf, parseShp } from 'shpjs';
import { decodeText } from '../util/decode-text.js';
import { VectorFault, type Layer } from './layer.js';

/** Encodings by the language driver's id in a .dbf, which counts when there is no .cpg. */
const CODE_PAGES: Record<number, string> = {
  0x13: 'shift_jis',
  0x26: 'ibm866',
  0x4d: 'gbk',
  0x4e: 'euc-kr',
  0x4f: 'big5',
  0x50: 'windows-874',
  0x65: 'ibm866',
  0x7c: 'windows-874',
  0xc8: 'windows-1250',
  0xc9: 'windows-1251',
  0xca: 'windows-1254',
  0xcb: 'windows-1253',
};
const CPG_NAMES: Record<string, string> = {
  65001: 'utf-8',
  866: 'ibm866',
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
};
const DELETED = 0x2a;

function readTable(dbf: Uint8Array, cpg = ''): (Record<string, unknown> | undefined)[] {
  const view = new DataView(dbf.buffer, dbf.byteOffset);
  const [start, length] = [view.getUint16(8, true), view.getUint16(10, true)];
  const stated = CPG_NAMES[cpg.replace(/^(CP|ANSI|OEM) ?/i, '')] ?? cpg.replace(/^8859-?/, 'iso-8859-');
  const encoding = stated || (CODE_PAGES[dbf[29]] ?? (isUtf8(dbf.subarray(start)) ? 'utf-8' : 'windows-1252'));
  return parseDbf(dbf, encoding).map((row, at) => (dbf[start + at * length] === DELETED ? undefined : row));
}

/** `part` gives the file with an ending, such as `dbf`, if there is one. */
export function readShapefile(name: string, part: (ending: string) => Uint8Array | undefined): Layer {
  const [shp, dbf, prj, cpg] = ['shp', 'dbf', 'prj', 'cpg'].map(part);
  if (!shp || shp.length < 2 * new DataView(shp.buffer, shp.byteOffset).getInt32(24)) {
    throw new VectorFault(`is cut short, in ${name}.shp. Fetch or export it again.`);
  }
  const rows = dbf && readTable(dbf, cpg && decodeText(cpg).trim());
  const features = parseShp(shp).flatMap((geometry, at) =>
    rows && !rows[at] ? [] : { geometry, properties: rows?.[at] ?? null },
  );
  return { name, crs: prj?.length ? { text: decodeText(prj).trim() } : undefined, features };
}
