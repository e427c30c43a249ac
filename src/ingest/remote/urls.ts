/** `text` with the passwords and queries of its web addresses left out. A signed URL's query is a credential. */
export function withoutUrlSecrets(text: string): string {
  return text.replace(/\bhttps?:\/\/[^\s"]+/gi, (url) => url.replace(/\/\/[^/]*@/, '//').replace(/[?#].*/, ''));
}
