import { complain } from "../notice.js";

/**
 * Makes a runner that ignores a job while another is under way, as after a double tap, and shows a job's error.
 * @returns {(job: () => Promise<unknown>) => Promise<void>}
 */
export function oneAtATime() {
  let isBusy = false;
  return async (job) => {
    if (isBusy) return;
    isBusy = true;
    await job().catch(complain);
    isBusy = false;
  };
}
