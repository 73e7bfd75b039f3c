import { button, h } from './dom.js';

// A byte order mark shows a wide encoding, and so do the zero bytes of a first character that is ASCII.
function encodingOf([first, second, third, fourth]) {
  if (first === 0 && second === 0) return 'utf-32be';
  if ((first === 0xff || second === 0) && third === 0 && fourth === 0) return 'utf-32le';
  if (first === 0xff || second === 0) return 'utf-16le';
  if (first === 0xfe || first === 0) return 'utf-16be';
  return 'utf-8';
}

// Browsers have no decoder for it.
function fromUtf32(bytes, isLittleEndian) {
  const view = new DataView(bytes.buffer);
  const letterAt = (_, place) => String.fromCodePoint(view.getUint32(4 * place, isLittleEndian));
  return Array.from({ length: Math.ceil(bytes.length / 4) }, letterAt)
    .join('')
    .replace(/^\ufeff/, '');
}

function decode(bytes) {
  const encoding = encodingOf(bytes);
  if (encoding.startsWith('utf-32')) return fromUtf32(bytes, encoding.endsWith('le'));
  if (encoding !== 'utf-8') return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

// The server takes no larger request, and a few bytes of gzip can unpack to any length.
const mostBytes = 48 * 2 ** 20;

async function bytesOf(file) {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const isGzip = first === 0x1f && second === 0x8b;
  const reader = (isGzip ? file.stream().pipeThrough(new DecompressionStream('gzip')) : file.stream()).getReader();
  const pieces = [];
  for (let length = 0, next; !(next = await reader.read()).done; pieces.push(next.value)) {
    if ((length += next.value.length) > mostBytes) return null;
  }
  return new Uint8Array(await new Blob(pieces).arrayBuffer());
}

/** Null if it cannot be read, and the user has been told why. */
async function textOf(file) {
  try {
    const bytes = await bytesOf(file);
    if (bytes) return decode(bytes).replace(/\r\n?/g, '\n');
    alert(`${file.name} is too large for this page. Run it from the command line.`);
  } catch {
    alert(`${file.name} is damaged or cut off, or is no text.`);
  }
  return null;
}

/** A button that has the user pick a file, and passes its name and its text on. */
export function fileButton(caption, onPicked) {
  const picker = h('input', { type: 'file', accept: '.gvpa,.aut,.gz', hidden: true });
  picker.onchange = async () => {
    const [file] = picker.files;
    const text = file ? await textOf(file) : null;
    picker.value = '';
    if (text !== null) onPicked({ name: file.name.replace(/\.gz$/i, ''), text });
  };
  return [button(caption, () => picker.click()), picker];
}

export const isAut = name => /\.aut(\.gz)?$/i.test(name);
