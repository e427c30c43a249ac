export interface StoreOptions {
  tile?: string[];
  all?: boolean;
  dryRun?: boolean;
}
