import { expect, test } from 'vitest';
import { decodeText } from '#dist/util/decode-text.js';
import { readPoints } from '#dist/points/read/read.js';

test('one Windows-1252 byte does not spoil the rest of a UTF-8 file', () => {
  const bytes = Buffer.concat([Buffer.from('Río,森,'), Buffer.from('Bo\xeb\x80', 'latin1'), Buffer.from(',Jørn')]);
  expect(decodeText(bytes)).toBe('Río,森,Boë€,Jørn');
});

test('a site named in another code page is noted, and one in Windows-1252 is not', () => {
  const notesFor = (site) =>
    readPoints(decodeText(Buffer.from(`site,date,ndvi,SummaryQA\n${site},2020-01-01,0.5,0`, 'latin1')), 'in.csv').notes;
  expect(notesFor('\xcf\xee\xeb\xe5')).toEqual([expect.stringContaining('Save the file as UTF-8')]);
  expect(notesFor('Concei\xe7\xe3o')).toEqual([]);
});
