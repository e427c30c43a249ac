import type { IncomingMessage } from 'node:http';
import { codeOf, messageOf } from '../errors.js';
import { MAX_NOTE_LENGTH, VERDICTS, type Review } from '../sinks/alert-filter.js';
import { reviewAlert, type ReviewRequest } from '../sinks/reviews.js';
import { parseJson } from '../store/json.js';
import type { Store } from '../store/store.js';
import { Refusal } from './refusal.js';

/** Room for the longest note with every character escaped. */
const MAX_BODY_BYTES = 16 * MAX_NOTE_LENGTH;

export async function readReviewRequest(request: IncomingMessage): Promise<ReviewRequest> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((bytes += chunk.length) > MAX_BODY_BYTES) {
      throw new Refusal(413, `The request is too large. Keep the note to ${MAX_NOTE_LENGTH} characters.`);
    }
    chunks.push(chunk);
  }
  const { id, verdict, note = '' } = parseJson<Record<string, unknown> | null>(Buffer.concat(chunks)) ?? {};
  const known = [...VERDICTS, null].find((each) => each === verdict);
  if (typeof id === 'string' && known !== undefined && typeof note === 'string') return { id, verdict: known, note };
  throw new Refusal(400, 'Send {"id", "verdict", "note"}. The verdict is "acknowledged", "dismissed" or null.');
}

export async function saveReview(store: Store, request: ReviewRequest): Promise<{ review: Review | null }> {
  const alert = await reviewAlert(store, request).catch((error: unknown) => {
    throw codeOf(error) === 'INPUT' ? new Refusal(400, messageOf(error)) : error;
  });
  if (!alert) throw new Refusal(404, 'That alert is not listed.');
  return { review: alert.review };
}
