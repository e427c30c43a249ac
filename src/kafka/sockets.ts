import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { ISocketFactory } from 'kafkajs';

const KEEP_ALIVE_MS = 60_000;

/** Opens a client's connections, so that they can be cut: kafkajs waits on a frozen broker for minutes, even to close. */
export class Sockets {
  private readonly open = new Set<Socket>();
  private isCut = false;

  readonly factory: ISocketFactory = ({ host, port, ssl, onConnect }) => {
    if (this.isCut) throw new Error('the client is closed');
    const socket = ssl
      ? connectTls({ host, port, ...(!isIP(host) && { servername: host }), ...ssl }, onConnect)
      : connect({ host, port }, onConnect);
    this.open.add(socket);
    // Otherwise a small request waits for the broker to acknowledge the one before it.
    socket.setNoDelay();
    return socket.setKeepAlive(true, KEEP_ALIVE_MS).once('close', () => this.open.delete(socket));
  };

  /** Fail every connection, and refuse new ones. */
  cut(): void {
    this.isCut = true;
    for (const socket of this.open) socket.destroy(new Error('the client is closed'));
  }
}
