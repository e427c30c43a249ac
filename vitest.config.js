import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const shared = { testTimeout: 120_000, hookTimeout: 120_000, env: { AWS_EC2_METADATA_DISABLED: 'true' } };
/** These need Kafka or S3, which are started only when one of them is to run. */
const WITH_STACK = 'test/**/*.stack.test.ts';

export default defineConfig({
  test: {
    // The default leaves a core free, which on two cores means one file at a time. Many tests also wait on timers.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    projects: [
      { test: { ...shared, name: 'unit', include: ['test/**/*.test.ts'], exclude: [WITH_STACK] } },
      {
        test: {
          ...shared,
          name: 'stack',
          include: [WITH_STACK],
          globalSetup: 'test/stack/setup.js',
          testTimeout: 600_000,
        },
      },
    ],
  },
});
