const fs = require('node:fs');
const path = require('node:path');

// The one line of a .NET tool's batch file that starts its program, which lies below the file's own folder.
const START = /"%~dp0([^"]+\.exe)"/i;

/**
 * The program to spawn for a command. On Windows an installed gvc is gvc.cmd, which only a shell can run, and a shell
 * would read the characters of a file's name. So this finds the program that the batch file starts.
 */
exports.programFor = (command, { platform, env } = process) => {
  if (platform !== 'win32') return command;

  const hasFolder = path.basename(command) !== command;
  const folders = hasFolder ? [''] : (env.PATH ?? '').split(';').filter(folder => folder !== '');
  const endings = /\.(exe|cmd)$/i.test(command) ? [''] : ['.exe', '.cmd'];
  const candidates = folders.flatMap(folder => endings.map(ending => path.join(folder, command + ending)));
  const found = candidates.find(file => fs.existsSync(file));
  if (!found || !/\.cmd$/i.test(found)) return found ?? command;

  const start = START.exec(fs.readFileSync(found, 'utf8'));
  return start ? path.join(path.dirname(found), ...start[1].split('\\')) : found;
};
