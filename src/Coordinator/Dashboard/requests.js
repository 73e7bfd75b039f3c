// Between the form's settings and the job that the API takes.

import { draft, draftFiles, draftInput, inputOf, usualSettings } from './draft.js';
import { isAut } from './files.js';

const megabyte = 2 ** 20;

const given = text => text.trim() || undefined;
const number = text => (given(text) === undefined ? undefined : Number(text));

// A file that has come alone may import those of the draft.
const withImports = file => (file.imports ? file : inputOf(file, draftFiles()));

/** `props` are the names of those that the model declares. */
export function jobRequest(props) {
  const { settings } = draft;
  const { command, format, second } = settings;
  const inputs = [draftInput(), ...(command === 'compare' && second ? [withImports(second)] : [])];
  const ticked = props.filter(name => !settings.unticked.includes(name));
  const reductions = { por: settings.por, symmetry: settings.symmetry };
  const relation = settings.preorder ? { preorder: settings.preorder } : { equivalence: settings.equivalence };
  const output = format && { out: `${draft.name.replace(/\.\w+$/, '')}.${format}`, drawOnlyIfSmall: true };
  const ofCommand = {
    explore: { ...reductions, ...output },
    check: {
      ...reductions,
      properties: [...ticked.map(name => ({ name })), ...settings.formulas.map(formula => ({ formula }))],
    },
    compare: { left: given(settings.left), right: given(settings.right), ...relation },
    reduce: { equivalence: settings.modulo, ...output },
  };
  return {
    command,
    inputs,
    defines: settings.defines,
    init: isAut(draft.name) ? undefined : given(settings.init),
    tau: inputs.some(input => isAut(input.name)) ? settings.tau.split('\n').filter(given) : undefined,
    job: given(settings.job),
    maxStates: number(settings.maxStates),
    maxMemory: number(settings.maxMemory) && Math.round(settings.maxMemory * megabyte),
    shards: number(settings.shards),
    checkpointEvery: number(settings.checkpointEvery),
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
  const ofCommand = {
    explore: { format },
    check: {
      unticked: asked.length === 0 ? [] : props.filter(name => !asked.some(each => each.name === name)),
      formulas: asked.flatMap(each => each.formula ?? []),
    },
    compare: {
      equivalence,
      preorder: request.preorder ?? '',
      left: request.left ?? '',
      right: request.right ?? '',
      second: second ?? null,
    },
    reduce: { modulo: equivalence, format },
  };
  const settings = {
    ...usual,
    command: request.command,
    defines: request.defines ?? {},
    por: request.por,
    symmetry: request.symmetry,
    init: request.init ?? '',
    tau: request.tau?.join('\n') ?? '',
    job: request.job ?? '',
    maxStates: `${request.maxStates ?? ''}`,
    maxMemory: `${request.maxMemory ? request.maxMemory / megabyte : ''}`,
    shards: `${request.shards ?? ''}`,
    checkpointEvery: `${request.checkpointEvery ?? ''}`,
    ...ofCommand[request.command],
  };
  return { ...first, settings };
}
