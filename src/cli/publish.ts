import type { Command } from 'commander';
import { addInputOptions } from './input-options.js';
import type { PublishOptions } from './publish-run.js';
import { isoDate } from './run-options.js';
import { addServiceOptions } from './service-options.js';

export function registerPublish(program: Command): void {
  const command = program
    .command('publish')
    .description('announce files to a running service, through Kafka or else gRPC')
    .argument('<input...>', 'files, folders (searched recursively), globs or s3:// prefixes')
    .option('--upload <store>', 'first copy the files to this folder or s3://bucket/prefix, a root of the service')
    .option('--from <date>', 'leave out files dated before this', isoDate)
    .option('--stamp <text>', 'the production timestamp, for files whose names have none')
    .option('--to <host:port>', "the service's gRPC address, in place of Kafka (default without brokers: this host)")
    .option('--to-tls [ca-file]', "use TLS for gRPC, trusting this certificate authority or else the system's")
    .option('--dry-run', 'print the events as JSON lines, and send and upload nothing');
  addInputOptions(addServiceOptions(command))
    .addHelpText(
      'after',
      `
Examples:
  verdure publish downloads/ --brokers localhost:9092 --upload s3://ndvi/inbox
  verdure publish s3://ndvi/inbox/2025 --config verdure.yaml
  verdure publish /data/new --to localhost:50051`,
    )
    .action(async (inputs: string[], options: PublishOptions) => {
      const { runPublish } = await import('./publish-run.js');
      await runPublish(inputs, options);
    });
}
