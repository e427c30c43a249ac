import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';

export interface Answer {
  status?: number;
  /** The content type. Plain text by default. */
  type?: string;
  headers?: OutgoingHttpHeaders;
  body: string | Uint8Array;
}

/** A handler for GET and HEAD requests to a path. The first route that matches is used. */
export interface Route {
  path: string | RegExp;
  /** Whether it answers without the token. */
  open?: boolean;
  answer: (url: URL, request: IncomingMessage) => Answer | Promise<Answer>;
}
