import { codeOf, messageOf, VerdureError } from '../../errors.js';

/** A fault of a TIFF file. The message is a clause that follows the file's name. */
export class TiffFault extends Error {}

/** A valid TIFF in a form that only GDAL reads. */
export class UnsupportedTiff extends TiffFault {}

/**
 * The error for a file that could not be opened or read. A bad path or permission is permanent (`INPUT`); anything else
 * is transient (`STORE`).
 */
export function unreadable(label: string, cause: unknown): VerdureError {
  const permanent: Record<string, string> = {
    ENOENT: 'does not exist. Check the path.',
    ENOTDIR: 'does not exist. Check the path.',
    ENAMETOOLONG: 'does not exist. Check the path.',
    ELOOP: 'is a loop of links. Fix or remove it.',
    EISDIR: 'is a folder. Give a file.',
    EACCES: 'may not be read by this user. Change its permissions.',
  };
  const reason = permanent[codeOf(cause) ?? ''];
  if (reason) return new VerdureError('INPUT', `${label} ${reason}`, { cause });
  return new VerdureError('STORE', `${label} could not be read (${messageOf(cause)}). Try again.`, { cause });
}
