import type { Command } from 'commander';
import type { Config } from '../server/config/schema.js';
import { configureCalls } from '../util/call-limits.js';
import type { OptionValues } from '../util/option-specs.js';
import { namedValue } from './run-options.js';

/** The flags of a command that reads the service's configuration. */
export interface ServiceOptions {
  config?: string;
  set?: OptionValues;
  brokers?: string;
}

export function addServiceOptions(command: Command): Command {
  return command
    .option('--config <file>', 'a YAML or JSON configuration (default: $VERDURE_CONFIG)')
    .option('--set <key=value>', 'any key of the configuration, such as kafka.group=ndvi (repeatable)', namedValue)
    .option('--brokers <host:port,...>', 'Kafka brokers');
}

/** `flags` holds the command's other flags, each with the key it stands for and its value. */
export async function configFrom(
  options: ServiceOptions,
  flags: Record<string, [key: string, value: unknown]> = {},
): Promise<{ config: Config; ignored: string[] }> {
  const [{ loadConfig }, { fromKey }] = await Promise.all([
    import('../server/config/load.js'),
    import('../server/config/sources.js'),
  ]);
  const named = Object.entries({ ...flags, '--brokers': ['kafka.brokers', options.brokers] as const });
  const loaded = loadConfig({
    file: options.config,
    flags: [
      ...Object.entries(options.set ?? {}).map(([key, value]) => fromKey('--set', key, value)),
      ...named.map(([flag, [key, value]]) => fromKey(flag, key, value)),
    ],
  });
  configureCalls(loaded.config.calls);
  return loaded;
}
