const path = require('node:path');
const vscode = require('vscode');
const { LanguageClient } = require('vscode-languageclient/node');
const { programFor } = require('./program');

let client;

const gvc = () => programFor(vscode.workspace.getConfiguration('gvc').get('path'));

// In the server's outline, only a prop is a Boolean.
async function propUnderCursor({ document, selection }) {
  const outline = await vscode.commands.executeCommand('vscode.executeDocumentSymbolProvider', document.uri);
  return outline?.find(({ kind, range }) => kind === vscode.SymbolKind.Boolean && range.contains(selection.active));
}

async function checkProp() {
  const editor = vscode.window.activeTextEditor;
  const prop = editor && (await propUnderCursor(editor));
  if (!prop) {
    vscode.window.showInformationMessage('Put the cursor in a prop to check it.');
    return;
  }

  const { document } = editor;
  if (document.isUntitled || (document.isDirty && !(await document.save()))) {
    vscode.window.showInformationMessage('Save the model to check it.');
    return;
  }

  // It may import any of the others.
  const unsaved = vscode.workspace.textDocuments.filter(each => each.languageId === 'gvpa' && each.isDirty);
  await Promise.all(unsaved.filter(each => !each.isUntitled).map(each => each.save()));

  // No shell reads the arguments, so a name may hold any character. In a window with no folder, a task needs its own.
  const cwd = path.dirname(document.fileName);
  const run = new vscode.ProcessExecution(gvc(), ['check', document.fileName, '--prop', prop.name], { cwd });
  const task = new vscode.Task({ type: 'process' }, vscode.TaskScope.Workspace, `check ${prop.name}`, 'gvc', run);
  task.presentationOptions = { clear: true };
  await vscode.tasks.executeTask(task);
}

exports.activate = async context => {
  context.subscriptions.push(vscode.commands.registerCommand('gvc.checkProp', checkProp));

  // A model's errors depend on the files that it imports, open or not.
  const fileEvents = vscode.workspace.createFileSystemWatcher('**/*.gvpa');
  context.subscriptions.push(fileEvents);
  const options = { documentSelector: [{ language: 'gvpa' }], synchronize: { fileEvents } };
  client = new LanguageClient('gvc', { command: gvc(), args: ['lsp'] }, options);
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Could not run "${gvc()} lsp". Install gvc, or name it in the setting gvc.path.`);
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
