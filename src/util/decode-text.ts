/** Without a byte-order mark, UTF-16 shows in the zero bytes of its Latin letters and digits. */
function utf16Order(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, 1024);
  const zeros = [0, 0];
  start.forEach((byte, at) => (zeros[at % 2] += byte === 0 ? 1 : 0));
  if (Math.max(...zeros) <= start.length / 4) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** Windows-1252 from 0x80 to 0x9f. Node's own decoder takes that code page for Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

const UTF8_OR_BYTE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\x9f]/g;
const GARBLED = new RegExp(`[\\xa1-\\xff${WINDOWS_1252}]{4}`);

const count = (text: string, pattern: RegExp): number => text.length - text.replace(pattern, '').length;

/** Whether text looks like Cyrillic, Greek or an Asian script that was taken for Windows-1252. */
export const looksGarbled = (text: string): boolean => GARBLED.test(text);

function decode(bytes: Uint8Array): string {
  const order = utf16Order(bytes);
  if (order) return new TextDecoder(order).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const latin = Buffer.from(bytes).toString('latin1').replace(/^ï»¿/, '');
    const loose = new TextDecoder().decode(bytes);
    // Files that were joined, or edited in two programs, may be UTF-8 apart from a few bytes.
    const isMixed = count(loose, /[^\0-\x7f\uFFFD]/g) > count(loose, /\uFFFD/g);
    return latin.replace(isMixed ? UTF8_OR_BYTE : /[\x80-\x9f]/g, (text) =>
      text.length > 1 ? Buffer.from(text, 'latin1').toString() : (WINDOWS_1252[text.charCodeAt(0) - 0x80] ?? text),
    );
  }
}

/** Decode UTF-8, UTF-16 or else Windows-1252. Byte-order marks are removed, and every line ends in "\n". */
export function decodeText(bytes: Uint8Array): string {
  const text = decode(bytes).replaceAll('\uFEFF', '');
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r*\n|\r/g, '\n');
}
