/** `--skip-bad` at discovery: find the file that a refusal is about, and go on without it. */
import { codeOf, messageOf, VerdureError } from '../../errors.js';
import { SKIP_BAD_ADVICE, type Delivery } from '../../window/delivery.js';
import { isQualityRole } from '../../window/scene-source.js';
import type { InputFile } from '../list.js';
import { dateInName } from '../names/dates.js';
import { layerInName } from '../names/layers.js';
import { isStatedMask, looksLikeMask } from '../names/masks.js';
import { productInName } from '../names/products.js';
import type { DiscoverOptions } from '../options.js';
import { profileWith } from '../products/profiles.js';

/** A file that was left out, and the refusal that it would have caused. */
export interface BadFile {
  path: string;
  reason: string;
}

/** Each file that opens but does not fit its series costs one more discovery. */
const MAX_RETRIES = 200;
/** A refusal that a flag settles is about how the whole series is read, and not about one file. */
const SETTLED_BY_FLAG = /(?:^|\. )Give --|--(?:date-pattern|date-order|bands|mask)\b/;

/** The file that a refusal names first. */
function culpritOf(error: unknown, files: InputFile[]): InputFile | undefined {
  const message = messageOf(error);
  if (codeOf(error) !== 'INPUT' || SETTLED_BY_FLAG.test(message)) return undefined;
  const place = ({ label }: InputFile): number => message.indexOf(label);
  return files
    .filter((file) => place(file) >= 0)
    .sort((a, b) => place(a) - place(b) || b.label.length - a.label.length)[0];
}

/** Run `attempt` on the files. With `skipBad`, add each file that it refuses to `bad`, and try again without it. */
export async function withoutBadFiles<Result>(
  files: InputFile[],
  { skipBad }: DiscoverOptions,
  bad: BadFile[],
  attempt: (files: InputFile[]) => Promise<Result>,
): Promise<Result> {
  let first: unknown;
  for (let retries = 0; ; retries++) {
    const left = new Set(bad.map(({ path }) => path));
    const rest = files.filter(({ label }) => !left.has(label));
    try {
      return await attempt(rest);
    } catch (error) {
      const culprit = skipBad === undefined || rest.length < 2 ? undefined : culpritOf(error, rest);
      if (!culprit) throw error;
      if (!skipBad) throw new VerdureError('INPUT', `${messageOf(error)} ${SKIP_BAD_ADVICE}`, { cause: error });
      first ??= error;
      if (retries >= Math.min(MAX_RETRIES, files.length / 2)) {
        const cause = `Over ${retries} files do not fit the others, which is too many for --skip-bad.`;
        throw new VerdureError('INPUT', `${cause} ${messageOf(first)}`, { cause: first });
      }
      bad.push({ path: culprit.label, reason: messageOf(error) });
    }
  }
}

/** Leave out the scenes whose quality layer is among `bad`, since their clouds would count as data. Adds them to it. */
export function withoutUnmasked(tiles: Delivery[], options: DiscoverOptions, bad: BadFile[]): Delivery[] {
  const nameOf = (path: string): string => path.split(/[/\\]/).at(-1)!;
  const dateOf = (path: string) => (dateInName(nameOf(path)) ?? dateInName(path))?.date;
  const isMask = (name: string): boolean =>
    !!profileWith(layerInName(name) ?? '') || looksLikeMask(name) || isStatedMask(name, options);
  const masks = bad.map(({ path }) => path).filter((path) => isMask(nameOf(path)));
  const kept = tiles.map((delivery) => {
    const scenes = delivery.scenes.filter(({ date, label, source }) => {
      if (source.layers.some(({ role }) => isQualityRole(role))) return true;
      const { tile } = productInName(label);
      const mask = masks.find((path) => dateOf(path) === date && productInName(path).tile === tile);
      if (mask)
        bad.push({ path: source.layers[0].label, reason: `${label} goes with ${mask}, which marks its clouds.` });
      return !mask;
    });
    return { ...delivery, scenes };
  });
  return kept.filter(({ scenes }) => scenes.length > 0);
}
