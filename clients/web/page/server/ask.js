/** The later tries leave a busy server more time. */
const PATIENCE_SECONDS = [2, 4, 8, 15, 30];
/** A browser keeps this many connections to a server. */
const CONNECTIONS = 6;

/**
 * Asks the page's server over HTTP, and gives its JSON, if there is any.
 * @param {string} path
 * @returns {Promise<any>}
 */
export async function ask(path, method = "GET") {
  for (const seconds of PATIENCE_SECONDS) {
    const signal = AbortSignal.timeout(1000 * seconds);
    try {
      const response = await fetch(path, { method, signal });
      if (!response.ok) throw new Error(`The server answers ${response.status} ${response.statusText}.`);
      return response.status === 204 ? undefined : await response.json();
    } catch (error) {
      if (signal.aborted) await closeDeadConnections();
      else if (error instanceof TypeError) break;
      else throw error;
    }
  }
  throw new Error("The server cannot be reached.");
}

/** A router may drop idle connections without a word. The browser gives one up only when a request on it is aborted. */
function closeDeadConnections() {
  const signal = AbortSignal.timeout(1000);
  const probe = () => fetch("/?HOST_INFO", { signal, cache: "no-store" });
  return Promise.allSettled(Array.from({ length: CONNECTIONS }, probe));
}
