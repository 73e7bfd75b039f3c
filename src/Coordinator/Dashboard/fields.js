// The form's fields. The server's messages name options as the command line does, and are put into these words.

export const labels = {
  command: 'Command',
  props: 'Props',
  formulas: 'Another formula',
  por: 'Partial order',
  symmetry: 'Symmetry',
  coverage: 'Coverage',
  runs: 'Walks',
  depth: 'Steps in a walk',
  seed: 'Seed',
  time: 'Seconds to walk',
  show: 'Show in traces',
  left: 'Left process',
  right: 'Right process',
  equivalence: 'Equivalence',
  preorder: 'Refinement',
  modulo: 'Modulo',
  format: 'Output',
  maxStates: 'Stop past this many states',
  job: 'Job name',
  init: 'Initial process',
  tau: 'Silent labels',
  maxMemory: 'Memory limit in MB',
  shards: 'Shards',
  checkpointEvery: 'Seconds between checkpoints',
  priority: 'Priority',
};

const fieldsOfOptions = {
  prop: 'props',
  formula: 'formulas',
  out: 'format',
  'max-states': 'maxStates',
  'max-memory': 'maxMemory',
  'checkpoint-every': 'checkpointEvery',
};

// What stands in quotes is the user's own text.
const options = /'[^'\s]*'|"[^"]*"|(?<![\w-])(?:--([a-z-]+)|-D ([^\s:]+))/gu;

export const constantLabel = name => `Constant ${name}`;

function labelOf(option, constant) {
  if (constant) return constantLabel(constant);
  const field = fieldsOfOptions[option] ?? option;
  return Object.hasOwn(labels, field) ? labels[field] : null;
}

export const inFormWords = message =>
  message.replace(options, (whole, option, constant) => {
    const label = labelOf(option, constant);
    return label ? `“${label}”` : whole;
  });

/** The labels of the fields that a fault lies in or speaks of. */
export const labelsIn = ({ file = '', message }) =>
  [...`${file} ${message}`.matchAll(options)].map(([, option, constant]) => labelOf(option, constant)).filter(Boolean);
