import { button, h } from './dom.js';

// A byte order mark shows UTF-16, and so does the zero half of a first character that is ASCII.
function encodingOf([first, second]) {
  if (first === 0xff || second === 0) return 'utf-16le';
  if (first === 0xfe || first === 0) return 'utf-16be';
  return 'utf-8';
}

function decode(bytes) {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** A button that has the user pick a file, and passes its name and its text on. */
export function fileButton(caption, onPicked) {
  const picker = h('input', { type: 'file', accept: '.gvpa,.aut', hidden: true });
  picker.onchange = async () => {
    const [file] = picker.files;
    if (!file) return;
    const text = decode(new Uint8Array(await file.arrayBuffer()));
    picker.value = '';
    onPicked({ name: file.name, text: text.replace(/\r\n?/g, '\n') });
  };
  return [button(caption, () => picker.click()), picker];
}

export const isAut = name => /\.aut(\.gz)?$/i.test(name);
