import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';

export interface Answer {
  status?: number;
  /** Plain text unless given. */
  type?: string;
  headers?: OutgoingHttpHeaders;
  body: string | Uint8Array;
}

/** What answers GET and HEAD at a path. The first route that matches is used. */
export interface Route {
  path: string | RegExp;
  /** Whether it answers without the token. */
  open?: boolean;
  answer: (url: URL, request: IncomingMessage) => Answer | Promise<Answer>;
}
