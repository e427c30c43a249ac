const ABSENT = /^(|na|n\/a|#n\/a|#nv|nan|null|none|nodata|-+|\.|#div\/0!|#value!|#num!|-?inf(inity)?)$/i;

/** Whether a cell is one of the ways to write "no value". */
export const isAbsent = (cell: string): boolean => ABSENT.test(cell.trim());

/**
 * Parse a number with a decimal point or comma; undefined when the cell is not a number. A single separator is always
 * read as decimal, so "1,234" is 1.234. A caller that expects thousands must check for that form.
 */
export function parseNumber(cell: string): number | undefined {
  let text = cell.trim().replace(/[\u2212\u2013]/g, '-');
  if (/^[+-]?\d{1,3}([\s']\d{3})+([.,]\d*)?$/.test(text)) text = text.replace(/[\s']/g, '');
  else if (/^[+-]?\d{1,3}(,\d{3})+\.\d+$|^[+-]?\d{1,3}(,\d{3}){2,}$/.test(text)) text = text.replaceAll(',', '');
  else if (/^[+-]?\d{1,3}(\.\d{3})+,\d+$|^[+-]?\d{1,3}(\.\d{3}){2,}$/.test(text)) text = text.replaceAll('.', '');
  return /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text.replace(',', '.')) : undefined;
}
