/** @import { Link } from "../server/link.js" */
/** @import { Rig } from "../types.js" */
import { Undo } from "../keeping/undo.js";
import { Unsaved } from "../keeping/unsaved.js";

/** What the parts of the panel share. */
export class Desk {
  unsaved = new Unsaved();
  /** @type {Rig | undefined} */
  rig;

  /** @param {Link} link */
  constructor(link) {
    this.link = link;
    this.undo = new Undo(link);
  }
}
