// Between the form's settings and the job that the API takes.

import { draft, draftFiles, draftInput, inputOf, secondFile, usualSettings, withSecond } from './draft.js';
import { isAut } from './files.js';

const megabyte = 2 ** 20;

const given = text => text.trim() || undefined;
const number = text => (given(text) === undefined ? undefined : Number(text));

const lines = text => text.split('\n').filter(given);

/** `props` are the names of those that the model declares. */
export function jobRequest(props) {
  const { settings } = draft;
  const { command, format } = settings;
  const second = command === 'compare' && secondFile();
  const inputs = [draftInput(), ...(second ? [inputOf(second, draftFiles())] : [])];
  const ticked = props.filter(name => !settings.unticked.includes(name));
  const formulas = settings.formulas.map(formula => ({ formula }));
  const properties = [...ticked.map(name => ({ name })), ...formulas];
  const show = isAut(draft.name) || !given(settings.show) ? undefined : lines(settings.show);
  const search = { por: settings.por, symmetry: settings.symmetry, coverage: settings.coverage, show };
  const walks = Object.fromEntries(['runs', 'depth', 'seed', 'time'].map(name => [name, number(settings[name])]));

  // Asked for no prop in particular, a simulation leaves out those that it cannot test.
  const asksForAll = ticked.length === props.length && formulas.length === 0;
  const relation = settings.preorder ? { preorder: settings.preorder } : { equivalence: settings.equivalence };
  const output = format && { out: `${draft.name.replace(/(\.\w+)?(\.gz)?$/, '')}.${format}`, drawOnlyIfSmall: true };
  const ofCommand = {
    explore: { ...search, ...output },
    check: { ...search, properties },
    simulate: { ...walks, show, maxStates: undefined, properties: asksForAll ? undefined : properties },
    compare: { left: given(settings.left), right: given(settings.right), ...relation },
    reduce: { equivalence: settings.modulo, ...output, autIfLarge: Boolean(format) },
  };
  return {
    command,
    inputs,
    defines: settings.defines,
    init: isAut(draft.name) ? undefined : given(settings.init),
    tau: inputs.some(input => isAut(input.name)) ? lines(settings.tau) : undefined,
    job: given(settings.job),
    maxStates: number(settings.maxStates),
    maxMemory: number(settings.maxMemory) && Math.round(settings.maxMemory * megabyte),
    shards: number(settings.shards),
    checkpointEvery: number(settings.checkpointEvery),
    priority: number(settings.priority),
    ...ofCommand[command],
  };
}

/** The draft that asks a job again. `props` is as above. */
export function draftOf(request, [first, second], props) {
  const asked = request.properties ?? [];
  const usual = usualSettings();
  const hasAut = request.inputs.some(input => isAut(input.name));
  const equivalence = request.equivalence ?? (hasAut || request.command === 'reduce' ? 'strong' : usual.equivalence);
  const format = /\.(json|svg|dot)(\.gz)?$/i.exec(request.out ?? '')?.[1].toLowerCase() ?? (request.out ? 'aut' : '');
  const ofProps = {
    unticked: asked.length === 0 ? [] : props.filter(name => !asked.some(each => each.name === name)),
    formulas: asked.flatMap(each => each.formula ?? []),
  };
  const ofCommand = {
    explore: { format },
    check: ofProps,
    simulate: ofProps,
    compare: {
      equivalence,
      preorder: request.preorder ?? '',
      left: request.left ?? '',
      right: request.right ?? '',
    },
    reduce: { modulo: equivalence, format },
  };
  const settings = {
    ...usual,
    command: request.command,
    defines: request.defines ?? {},
    por: request.por,
    symmetry: request.symmetry,
    coverage: request.coverage ?? false,
    ...Object.fromEntries(['runs', 'depth', 'seed', 'time'].map(name => [name, `${request[name] ?? ''}`])),
    show: request.show?.join('\n') ?? '',
    init: request.init ?? '',
    tau: request.tau?.join('\n') ?? '',
    job: request.job ?? '',
    maxStates: `${request.maxStates ?? ''}`,
    maxMemory: `${request.maxMemory ? request.maxMemory / megabyte : ''}`,
    shards: `${request.shards ?? ''}`,
    checkpointEvery: `${request.checkpointEvery ?? ''}`,
    priority: `${request.priority ?? ''}`,
    ...ofCommand[request.command],
  };
  const model = { imports: [], ...first, settings };
  return second ? withSecond(model, second) : model;
}
