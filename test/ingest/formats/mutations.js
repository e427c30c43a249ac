/** Seeded damage to valid files, of the kinds that disks, downloads, editors and careless writers do. */
import fc from 'fast-check';

const EXTREME_WORDS = [0, 1, 2, 255, 65_535, 65_536, 1e6, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
const ODD_TEXTS = [
  ...['', '0', '-1', '0.5', '99999', '2000000000', '1e308', '1e-320', 'NaN', 'inf', '9'.repeat(400), '0000', '9999'],
  ...['"', "'", ',', ';', '\t', '\n', '\r', '\0', ' ', '#', '<', '>', '&', '\\', '/', '__proto__', 'constructor', 'é'],
];

const place = fc.nat(1e6);
const splice = (bytes, at, length, inserted) =>
  Buffer.concat([bytes.subarray(0, at), Buffer.from(inserted), bytes.subarray(at + length)]);

/** Each change is a function from bytes to new bytes. */
const change = (parts, apply) =>
  fc.tuple(...parts).map((values) => (bytes) => (bytes.length > 0 ? apply(bytes, ...values) : bytes));

const setByte = change([place, fc.nat(255)], (bytes, at, value) => splice(bytes, at % bytes.length, 1, [value]));
const cut = change([place], (bytes, at) => bytes.subarray(0, at % bytes.length));
const drop = change([place, fc.nat(40)], (bytes, at, length) => splice(bytes, at % bytes.length, length, []));

/** Sets the type, count or value of a tag in a little-endian classic TIFF, or some word of any other. */
const setTagWord = change(
  [place, fc.constantFrom(2, 4, 8, 8), fc.constantFrom(...EXTREME_WORDS)],
  (bytes, entry, field, value) => {
    const directory = bytes.length > 8 ? bytes.readUInt32LE(4) : 0;
    const word = Buffer.from(Uint32Array.of(value).buffer);
    const written = field === 2 ? Buffer.of(entry % 19, 0) : word;
    return splice(bytes, (directory + 2 + 12 * (entry % 20) + field) % bytes.length, written.length, written);
  },
);

/** Changes one match of `pattern` in a text file. */
const changeText = (pattern, parts, replace) =>
  change([place, ...parts], (bytes, which, ...values) => {
    const matches = [...bytes.toString('latin1').matchAll(pattern)];
    const match = matches[which % matches.length];
    return match ? splice(bytes, match.index, match[0].length, replace(match[0], ...values)) : bytes;
  });

const odd = fc.constantFrom(...ODD_TEXTS);
const TEXT_CHANGES = [
  changeText(/-?\d+(\.\d+)?/g, [odd], (_, text) => text),
  changeText(/\w+|\W/g, [odd], (_, text) => text),
  changeText(/.*\n/g, [fc.constantFrom(0, 2, 50)], (line, times) => line.repeat(times)),
];

const mutations = (...kinds) => fc.array(fc.oneof(...kinds), { minLength: 1, maxLength: 3 });
export const binaryMutations = mutations(setByte, setByte, setTagWord, setTagWord, setTagWord, drop, cut);
export const textMutations = mutations(setByte, drop, cut, ...TEXT_CHANGES, ...TEXT_CHANGES);
export const mutate = (bytes, changes) => changes.reduce((result, apply) => apply(result), Buffer.from(bytes));
