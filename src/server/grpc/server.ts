import { promisify } from 'node:util';
import { toBinary } from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema } from '@bufbuild/protobuf/wkt';
import * as grpc from '@grpc/grpc-js';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation } from 'grpc-health-check';
import type { Observable } from 'rxjs';
import { Health } from '../../generated/grpc/health/v1/health_pb.js';
import { VerdureService } from '../../generated/verdure/v1/service_pb.js';
import { MAX_EVENT_BYTES } from '../../ingest/events/composite-event.js';
import {
  authority,
  FOREIGN_HOST,
  isAuthorized,
  isForeignHost,
  listenError,
  type Access,
  type Listening,
} from '../access.js';
import { DEFINITION } from './definition.js';

/** Grace period before a forced shutdown. Without one, an open health Watch would keep the server running. */
const CLOSE_MS = 1000;

/** Health checks are exempt, since an orchestrator's probe has no token. */
function checkAccess(access: Access): grpc.ServerInterceptor {
  return ({ path }, call) =>
    new grpc.ServerInterceptingCall(call, {
      start: (listen) =>
        listen({
          onReceiveMetadata(metadata, next) {
            const authorization = metadata.get('authorization').at(0)?.toString();
            if (path.startsWith('/grpc.health.')) return next(metadata);
            if (isForeignHost(access, call.getHost())) {
              return call.sendStatus({ code: grpc.status.PERMISSION_DENIED, details: FOREIGN_HOST });
            }
            if (isAuthorized(access, authorization)) return next(metadata);
            const details = 'Send the token: "authorization: Bearer TOKEN".';
            call.sendStatus({ code: grpc.status.UNAUTHENTICATED, details });
          },
        }),
    });
}

/** Serves the generated descriptors. Strict clients reject the ones that protobuf.js builds for map fields. */
function reflection(): ReflectionService {
  const files = [VerdureService.file, ...VerdureService.file.dependencies, Health.file];
  const fileDescriptorProtos = files.map(({ proto }) => toBinary(FileDescriptorProtoSchema, proto));
  const described = { files: { fileDescriptorProtos } };
  return new ReflectionService(described as unknown as ConstructorParameters<typeof ReflectionService>[0]);
}

export async function listenGrpc(
  access: Access,
  port: number,
  handlers: grpc.UntypedServiceImplementation,
  ready: Observable<boolean>,
): Promise<Listening> {
  // Silence grpc-js: its plain-text lines would break the JSON log, and its errors are thrown as well.
  if (!process.env.GRPC_VERBOSITY) grpc.setLogVerbosity(grpc.logVerbosity.NONE);
  const server = new grpc.Server({
    interceptors: [checkAccess(access)],
    'grpc.max_receive_message_length': MAX_EVENT_BYTES,
    'grpc.keepalive_time_ms': 60_000,
    'grpc.enable_channelz': 0,
  });
  const health = new HealthImplementation();
  server.addService(DEFINITION, handlers);
  health.addToServer(server);
  reflection().addToServer(server);
  ready.subscribe((serving) => {
    for (const name of ['', VerdureService.typeName]) health.setStatus(name, serving ? 'SERVING' : 'NOT_SERVING');
  });

  const { host, tls } = access;
  const credentials = tls
    ? grpc.ServerCredentials.createSsl(null, [{ cert_chain: tls.cert, private_key: tls.key }])
    : grpc.ServerCredentials.createInsecure();
  const bound = await promisify(server.bindAsync.bind(server))(authority(host, port), credentials).catch(
    (cause: unknown) => {
      throw listenError(host, port, 'grpcPort', cause);
    },
  );
  return {
    address: authority(host, bound),
    async close() {
      const force = setTimeout(() => server.forceShutdown(), CLOSE_MS);
      await new Promise((resolve) => server.tryShutdown(resolve));
      clearTimeout(force);
    },
  };
}
