/**
 * What went wrong, and so who can fix it.
 *
 * - `USAGE`: a flag or setting is wrong.
 * - `INPUT`: a file or event is wrong, and trying again cannot help.
 * - `STORE`: the store or scratch space could not be read or written. This is often transient.
 * - `CONFLICT`: a conditional write lost its race.
 * - `STATE`: the stored state is damaged, or was written by a later version.
 */
export type ErrorCode = 'USAGE' | 'INPUT' | 'STORE' | 'CONFLICT' | 'STATE';

/**
 * An expected failure. Its message is one line: the file, the cause and the way out.
 *
 * @param code The kind of failure. Programs should test this, and not the message.
 * @param message What to show the user.
 * @param options May give the underlying error as `cause`.
 * @example
 * await pipeline.submit(request).catch((error) => {
 *   if (!(error instanceof VerdureError && error.code === 'INPUT')) throw error;
 *   console.warn(error.message);
 * });
 */
export class VerdureError extends Error {
  override readonly name = 'VerdureError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The way out of most `STATE` errors. */
export const REPAIR = 'Run verdure store verify --repair, or restore it from a backup.';

/** The `code` of a VerdureError or of a system error. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
