// Requests to the server.

async function request(route, options) {
  let response;
  try {
    response = await fetch(`api/${route}`, options);
  } catch (error) {
    throw options?.signal?.aborted ? error : new Error("whelk does not answer. Is whelk play still running?");
  }
  if (!response.ok) {
    const reason = await response.text();
    throw new Error(reason.charAt(0).toUpperCase() + reason.slice(1));
  }
  return response.json();
}

export const fetchExamples = () => request("examples");

// A Channel posts to one route. A new request abandons the last, which rejects with an AbortError.
export class Channel {
  #route;
  #pending = null;

  constructor(route) {
    this.#route = route;
  }

  post(body) {
    this.abandon();
    this.#pending = new AbortController();
    const headers = { "Content-Type": "application/json" };
    return request(this.#route, { method: "POST", headers, body: JSON.stringify(body), signal: this.#pending.signal });
  }

  abandon() {
    this.#pending?.abort();
  }
}

// Bytes travel in base 64.
export const decodeBytes = (text = "") => Uint8Array.from(atob(text), (c) => c.charCodeAt(0));

export const encodeBytes = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
