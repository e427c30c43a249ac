import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';

export interface Answer {
  status?: number;
  /** The content type. Plain text by default. */
  type?: string;
  headers?: OutgoingHttpHeaders;
  body: string | Uint8Array;
}

/** A handler for requests to a path. The first route that matches is used. */
export interface Route {
  path: string | RegExp;
  /** By default it takes GET and HEAD. A POST must be JSON, and never come from another site's page. */
  method?: 'POST';
  /** Whether it answers without the token. */
  open?: boolean;
  answer: (url: URL, request: IncomingMessage) => Answer | Promise<Answer>;
}
