// The REST API. Addresses are relative, so the page also works under /token/TOKEN/.

export class Unreachable extends Error {
  constructor() {
    super("The service does not answer. Check that it is still running, or ask whoever runs it.");
  }
}

export const address = (path) => `api/v1/${path}`;
export const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

async function send(method, path, json) {
  const headers = json ? { "Content-Type": "application/json" } : {};
  const options = { method, headers, body: json && JSON.stringify(json) };
  const response = await fetch(address(path), options).catch(() => {
    throw new Unreachable();
  });
  const body = await response.json().catch(() => null);
  if (!response.ok) throw body ? Object.assign(new Error(body.message), { status: response.status }) : new Unreachable();
  return { status: response.status, body };
}

export const call = async (method, path, json) => (await send(method, path, json)).body;

/** Null for what has been deleted or has expired. */
export const find = (path) => call("GET", path).catch((error) => (error.status === 404 ? null : Promise.reject(error)));

export async function contentsOf(file, sheet) {
  const query = new URLSearchParams({ for_form: true, ...(sheet && { sheet }) });
  for (;;) {
    const { status, body } = await send("GET", `files/${file.id}/contents?${query}`);
    if (status === 200) return body;
    await pause(100);
  }
}

export async function upload(file, onProgress) {
  // The size is checked here: if the service cuts an upload off, the browser cannot show why.
  const limit = (await call("GET", "")).limits.upload_bytes;
  if (file.size > limit) {
    throw new Error(`${file.name} is over the limit of ${limit / 1e6} MB. Try it as a .gz or .zip.`);
  }
  const form = new FormData();
  form.append("file", file);
  return new Promise((resolve, reject) => {
    // Unlike fetch, this tells how far an upload has come.
    const request = new XMLHttpRequest();
    request.open("POST", address("files"));
    request.responseType = "json";
    request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onerror = () => reject(new Unreachable());
    request.onload = () => {
      if (request.status === 201) resolve(request.response);
      else reject(request.response ? new Error(request.response.message) : new Unreachable());
    };
    request.send(form);
  });
}
