import { Metadata, status, type handleServerStreamingCall, type handleUnaryCall } from '@grpc/grpc-js';
import type { Logger } from 'pino';
import { messageOf, VerdureError, type ErrorCode } from '../../errors.js';
import type { Feed } from '../channels/channel.js';
import { GivenUp } from '../events-in-progress.js';

const MAX_CALLS = 256;
const MAX_STREAMS = 256;
/** How many messages a stream's reader may fall behind. One update can publish every date of an archive at once. */
const MAX_UNREAD = 10_000;

const STATUSES: Record<ErrorCode, status> = {
  INPUT: status.INVALID_ARGUMENT,
  USAGE: status.INVALID_ARGUMENT,
  STORE: status.UNAVAILABLE,
  CONFLICT: status.ABORTED,
  STATE: status.DATA_LOSS,
};

/** A failure with its own gRPC status. */
export class CallError extends Error {
  constructor(
    readonly status: status,
    message: string,
  ) {
    super(message);
  }
}

const stoppingError = (): CallError => new CallError(status.UNAVAILABLE, 'The service is stopping. Call again.');
const busy = (what: string): CallError => new CallError(status.RESOURCE_EXHAUSTED, `${what}. Call again later.`);

/** Wraps plain functions as gRPC handlers. It limits concurrent calls and streams, and maps errors to statuses. */
export class Calls {
  private calls = 0;
  private streams = 0;

  constructor(
    private readonly log: Logger,
    private readonly stopping: AbortSignal,
  ) {}

  unary<Request, Response>(
    answer: (request: Request, signal: AbortSignal) => Promise<Response>,
  ): handleUnaryCall<Request, Response> {
    return (call, respond) => {
      if (this.calls >= MAX_CALLS) return respond(this.statusOf(busy(`${MAX_CALLS} calls are in progress`)));
      const controller = new AbortController();
      const stop = (): void => controller.abort(stoppingError());
      call.once('cancelled', stop);
      this.stopping.addEventListener('abort', stop);
      this.calls++;
      void answer(call.request, controller.signal)
        .then(
          (response) => respond(null, response),
          (error: unknown) => respond(this.statusOf(controller.signal.aborted ? controller.signal.reason : error)),
        )
        .finally(() => {
          this.calls--;
          this.stopping.removeEventListener('abort', stop);
        });
    };
  }

  /**
   * Sends the response headers once the feed is live. A caller that waits for them and then calls List misses nothing.
   */
  stream<Request, Response>(open: (request: Request) => Feed<Response>): handleServerStreamingCall<Request, Response> {
    return (call) => {
      const fail = (error: unknown): void => void call.emit('error', this.statusOf(error));
      if (this.streams >= MAX_STREAMS) return fail(busy(`${MAX_STREAMS} streams are open`));
      const end = (error: unknown): void => {
        subscription.unsubscribe();
        fail(error);
      };
      const stop = (): void => end(stoppingError());
      const subscription = open(call.request).subscribe({
        next: (message) => {
          if (!message) call.sendMetadata(new Metadata());
          else if (call.writableLength < MAX_UNREAD) call.write(message);
          else end(busy(`The stream fell ${MAX_UNREAD} messages behind`));
        },
        error: fail,
      });
      this.streams++;
      this.stopping.addEventListener('abort', stop);
      call.once('cancelled', () => subscription.unsubscribe());
      subscription.add(() => {
        this.streams--;
        this.stopping.removeEventListener('abort', stop);
      });
    };
  }

  private statusOf(error: unknown): { code: status; details: string } {
    if (error instanceof CallError) return { code: error.status, details: error.message };
    if (error instanceof GivenUp) return { code: status.ABORTED, details: error.message };
    if (error instanceof VerdureError) return { code: STATUSES[error.code], details: error.message };
    this.log.error({ reason: messageOf(error), stack: (error as Error).stack }, 'a call failed');
    return { code: status.INTERNAL, details: 'The call failed. The log has the cause.' };
  }
}
