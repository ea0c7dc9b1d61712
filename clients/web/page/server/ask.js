/**
 * A router may drop an idle connection without a word, and a browser keeps up to six. Each try that times out rids
 * it of one, and the later ones leave a busy server more time.
 */
const PATIENCE_SECONDS = [2, 2, 3, 3, 4, 4, 8, 15, 30];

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
      if (error instanceof TypeError) break;
      if (!signal.aborted) throw error;
    }
  }
  throw new Error("The server cannot be reached.");
}
