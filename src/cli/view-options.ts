export const DEFAULT_PORT = 8090;

export interface ViewOptions {
  host?: string;
  port?: number;
}
