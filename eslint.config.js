import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/**
 * The folders of src that each folder may import, from the innermost outward. `types` allows type imports only.
 * Every folder may also use util, and cli may use them all.
 */
const LAYERS = {
  util: { uses: [] },
  kernels: { uses: [] },
  raster: { uses: ['kernels'] },
  vector: { uses: ['raster'] },
  methods: { uses: ['kernels', 'raster'] },
  monitoring: { uses: ['kernels', 'raster'] },
  simulation: { uses: ['raster'] },
  window: { uses: ['methods', 'raster'] },
  store: { uses: ['kernels', 'raster', 'window'] },
  ingest: { uses: ['generated', 'kernels', 'raster', 'store', 'vector', 'window'] },
  kafka: { uses: ['generated', 'ingest'] },
  sinks: { uses: ['monitoring', 'raster', 'store', 'vector', 'window'] },
  zones: { uses: ['kernels', 'monitoring', 'raster', 'sinks', 'store', 'vector', 'window'] },
  workers: { uses: ['ingest', 'methods', 'monitoring', 'raster', 'store', 'vector', 'window', 'zones'] },
  operators: { uses: ['monitoring', 'raster', 'sinks', 'store', 'window', 'workers'] },
  points: { uses: ['ingest', 'monitoring', 'raster', 'sinks', 'store', 'window', 'workers'] },
  maintenance: { uses: ['monitoring', 'operators', 'raster', 'sinks', 'store', 'window'], types: ['pipeline'] },
  evaluation: { uses: ['ingest', 'methods', 'raster', 'window'] },
  viewer: { uses: ['monitoring', 'raster', 'sinks', 'store', 'vector', 'window', 'zones'] },
  server: {
    uses: [
      'generated',
      'ingest',
      'kafka',
      'methods',
      'monitoring',
      'raster',
      'sinks',
      'store',
      'vector',
      'viewer',
      'window',
      'workers',
      'zones',
    ],
    types: ['operators'],
  },
};
const FOLDERS = readdirSync(new URL('src', import.meta.url)).filter((name) => !name.includes('.'));
const NO_IO = '^(node:(?!zlib|crypto|module|util)|rxjs|geotiff|@)|/(files|scratch|scratch-cache|worker-pool)\\.js$';

function layerRules(layer) {
  const { uses, types = [] } = LAYERS[layer];
  const reaching = (names) => `^(\\.\\./)+(${names.join('|')})[/.]`;
  const barred = FOLDERS.filter((name) => ![layer, 'util', ...uses, ...types].includes(name));
  const message = `Imports point inward: ${layer} may use ${uses.join(', ') || 'no other folder'}.`;
  const patterns = [
    { regex: reaching(layer === 'server' || types.includes('pipeline') ? barred : [...barred, 'pipeline']), message },
    layer === 'util' && { regex: '^\\.\\./(?!errors\\.js$)', message: 'util imports only errors.ts.' },
    types.length > 0 && { regex: reaching(types), allowTypeImports: true, message },
    ['methods', 'monitoring', 'window'].includes(layer) && { regex: NO_IO, message: `${layer} knows no I/O or RxJS.` },
    layer === 'operators' && { regex: '^(geotiff|@)|/(cog|geotiff)/', message: 'Operators know no format or SDK.' },
    layer !== 'kafka' && { regex: '^kafkajs', message: 'Only src/kafka may use kafkajs.' },
  ].filter(Boolean);
  return {
    files: [`src/${layer}/**/*.ts`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', '.cache', 'demo-output', 'src/generated'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/kernels/assembly/**'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
  },
  Object.keys(LAYERS).map((layer) => layerRules(layer)),
);
