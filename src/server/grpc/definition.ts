import { create, fromBinary, toBinary, type DescMessage, type MessageInitShape } from '@bufbuild/protobuf';
import type { MethodDefinition } from '@grpc/grpc-js';
import { VerdureService } from '../../generated/verdure/v1/service_pb.js';

export type Methods = typeof VerdureService.method;

const serializer = (schema: DescMessage) => (message: unknown) =>
  Buffer.from(toBinary(schema, create(schema, message as MessageInitShape<DescMessage>)));

/** The grpc-js service definition, built from the generated descriptors. */
export const DEFINITION = Object.fromEntries(
  VerdureService.methods.map(({ localName, name, methodKind, input, output }) => {
    const method: MethodDefinition<unknown, unknown> = {
      path: `/${VerdureService.typeName}/${name}`,
      requestStream: false,
      responseStream: methodKind === 'server_streaming',
      requestSerialize: serializer(input),
      requestDeserialize: (bytes) => fromBinary(input, bytes),
      responseSerialize: serializer(output),
      responseDeserialize: (bytes) => fromBinary(output, bytes),
    };
    return [localName, method];
  }),
) as Record<keyof Methods, MethodDefinition<unknown, unknown>>;
