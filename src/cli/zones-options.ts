export interface ZonesFlags {
  zones: string;
  nameField?: string;
  baseline?: string;
  mask?: string;
  tile?: string[];
  out?: string;
  outlook?: string;
  save?: boolean;
  workers?: number;
}
