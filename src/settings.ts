import { methodNamed, METHODS } from './methods/registry.js';
import { TREND_OPTIONS } from './methods/trend-filter.js';
import { resolveAlertOptions } from './monitoring/options.js';
import { resolveOptions, type OptionValues } from './util/option-specs.js';

export const WINDOW_OPTIONS = {
  windowYears: {
    default: 10,
    min: 1,
    max: 50,
    integer: true,
    help: 'years of composites that a live update learns from',
  },
  revise: { default: 6, min: 0, max: 46, integer: true, help: 'earlier composites that a new one revises' },
} as const;

export const SCREEN_OPTIONS = {
  screen: { default: 'on', choices: ['on', 'off'], help: 'look for cloud that the flags missed' },
} as const;

export const DEFAULT_METHOD = 'st-tensor';

/** How a tile is reconstructed. */
export interface Settings {
  method: string;
  /** The method's parameters. */
  methodOptions: OptionValues;
  /** The trend filter's parameters. */
  trendOptions: OptionValues;
  /** The change detector's settings. */
  alertOptions: OptionValues;
  /** Whether to look for cloud that the flags missed. */
  screen?: 'on' | 'off';
  /** Years of composites that a live update learns from. */
  windowYears: number;
  /** How many earlier composites a new one revises. Older ones are final. */
  revise: number;
}

const OPTION_GROUPS = ['methodOptions', 'trendOptions', 'alertOptions'] as const;

/** `over` laid on `base`, option by option. A change of method drops the old method's options. */
export function overlaySettings(base: Partial<Settings>, over: Partial<Settings>): Partial<Settings> {
  const given: Partial<Settings> = Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined));
  const changesMethod = !!given.method && given.method !== (base.method ?? DEFAULT_METHOD);
  const kept = changesMethod ? { ...base, methodOptions: {} } : base;
  const groups = OPTION_GROUPS.map((group): [string, OptionValues] => [group, { ...kept[group], ...given[group] }]);
  return { ...kept, ...given, ...Object.fromEntries(groups) };
}

/** The method, and every other setting that differs from its default. */
export function withoutDefaults(settings: Settings): Partial<Settings> {
  const differences = (own: object, defaults: object): object =>
    Object.fromEntries(
      Object.entries(own).flatMap(([name, value]: [string, unknown]) => {
        const usual = (defaults as Record<string, unknown>)[name];
        if (typeof value !== 'object') return value === usual ? [] : [[name, value]];
        const inner = differences(value!, usual as object);
        return Object.keys(inner).length > 0 ? [[name, inner]] : [];
      }),
    );
  const { method } = settings;
  return { method, ...differences(settings, resolveSettings({ method })) };
}

/** Check settings that may be laid over a tile's own. Options with no method named must fit some method. */
export function checkSettings(given: Partial<Settings> = {}): void {
  const names = Object.keys(given.methodOptions ?? {});
  const fitting = METHODS.find(({ options }) => names.every((name) => Object.hasOwn(options, name)));
  resolveSettings({ ...given, method: given.method ?? fitting?.name });
}

/** Check the settings given and add the defaults. Throws `USAGE`. */
export function resolveSettings(given: Partial<Settings> = {}): Settings {
  const method = methodNamed(given.method ?? DEFAULT_METHOD);
  const { windowYears = WINDOW_OPTIONS.windowYears.default, revise = WINDOW_OPTIONS.revise.default } = given;
  return {
    method: method.name,
    methodOptions: resolveOptions(method.name, method.options, given.methodOptions),
    trendOptions: resolveOptions('The trend filter', TREND_OPTIONS, given.trendOptions),
    alertOptions: resolveAlertOptions(given.alertOptions),
    screen: resolveOptions('The cloud screen', SCREEN_OPTIONS, { screen: given.screen ?? 'on' }).screen as 'on' | 'off',
    ...resolveOptions('The window', WINDOW_OPTIONS, { windowYears, revise }),
  };
}
