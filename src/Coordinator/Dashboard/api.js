// The HTTP API, with the token and with word of a lost server.

const dialog = document.getElementById('token');
const offline = document.getElementById('offline');
let asking = null;

/** `detail` is the API's error object. */
export class Refusal extends Error {
  constructor(detail) {
    super(detail.message);
    this.detail = detail;
  }
}

export class Offline extends Refusal {
  constructor() {
    super({ message: 'The server does not answer.' });
  }
}

/** The caller no longer wants the answer. */
export class Withdrawn extends Error {}

function askForToken() {
  asking ??= new Promise(resolve => {
    const field = dialog.querySelector('input');
    document.getElementById('token-wrong').hidden = !sessionStorage.token;
    dialog.onclose = () => {
      if (field.validity.valid) sessionStorage.token = field.value.trim();
      field.value = '';
      asking = null;
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}

/** `read` names the method that reads a good answer's body. A refused token is asked for, and the call made again. */
async function send(method, route, body, read, withdrawal) {
  for (;;) {
    const token = sessionStorage.token;
    const headers = {
      // Shows the server that this is its own page, whatever a proxy has made of the host's name.
      'X-Requested-With': 'gvc',
      ...(token && { Authorization: `Bearer ${token}` }),
      ...(body && { 'Content-Type': 'application/json' }),
    };
    const signal = method === 'GET' && read === 'json' ? AbortSignal.timeout(10_000) : withdrawal;
    let response, content;
    try {
      response = await fetch(`api/${route}`, { method, headers, signal, body: body && JSON.stringify(body) });
      content = await response[response.ok ? read : 'json']();
    } catch {
      if (withdrawal?.aborted) throw new Withdrawn();
      offline.hidden = false;
      throw new Offline();
    }
    offline.hidden = true;
    if (response.ok) return content;
    if (response.status !== 401) throw new Refusal(content.error);
    if (token === sessionStorage.token) await askForToken();
  }
}

export const call = (method, route, body, withdrawal) => send(method, route, body, 'json', withdrawal);

export const download = route => send('GET', route, undefined, 'blob');

export const jobRoute = name => `jobs/${encodeURIComponent(name)}`;

/** Shows a route's answer about once a second until the view is left. While the server is away, the last one stays. */
export async function watch(route, signal, show, fail) {
  while (!signal.aborted) {
    try {
      const answer = await call('GET', route);
      if (!signal.aborted) await show(answer);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!(error instanceof Offline) && !signal.aborted) fail(error);
    }
    await new Promise(resolve => setTimeout(resolve, 800));
  }
}
