// What server/src/web/rig.rs sends. `Part` and what it holds are declared in the engine's interface.rs.

export interface Rig {
  voices: Strip[];
  master: Parameter[];
  roomOutput: number[];
  channels: number;
  hasDevice: boolean;
  hasDefaultVoice: boolean;
}

/** A voice, with those of its parameters that belong to the mixer. */
export interface Strip {
  name: string;
  instrument: string;
  count: number;
  output: number[];
  /** The names of its scale and its keyboard map, as far as it has them. */
  tuning: string[];
  /** The pitch of each key in that tuning. A silent key has none. */
  keyPitches: (number | null)[];
  parameters: Parameter[];
}

export interface Description extends Strip {
  description: string;
  parts: Part[];
  pitches: [number, number] | null;
  /** The strings whose harmonics are its only notes. */
  harmonicStrings: string[];
}

export interface Parameter {
  path: string;
  help: string;
  min: number;
  max: number;
  unit: string;
  taper: "linear" | "logarithmic" | "cubic";
  initial: number;
  value: number;
  choices: string[];
  gesture: boolean;
  setting: boolean;
}

export interface Part {
  name: string;
  kind: string;
  row: string | null;
  places: Place[];
  size: number[];
  span: number;
  outline: [number, number][];
  zones: Zone[];
}

export interface Place {
  part: string;
  at: number[];
}

export interface Zone {
  x: [number, number];
  y: [number, number];
  label: string;
  parts: string[];
  fingers: Finger[];
  frets: number[];
}

export interface Finger {
  role: string;
  strikes: boolean;
  drives: Drive[];
}

export interface Drive {
  from: string;
  part: string;
  key: string;
  curve: number[];
}

/** What film.rs sends. */
export interface Film {
  /** Seconds from one frame to the next. */
  step: number;
  /** By the path below the voice, the numbers of each frame. */
  readings: Record<string, number[][]>;
}

// What gallery.rs, downloads.rs and state.rs send, from the same folder.

export interface Instrument {
  name: string;
  shelf: "concert" | "published" | "own";
  description: string;
  mistake: string | null;
  /** No message can name its file. */
  isMisnamed: boolean;
  count: number;
}

export interface Recording {
  name: string;
  bytes: number;
  modified: number;
}

export interface State {
  take: { name: string; seconds: number } | null;
  demo: { instrument: string; voice: string; seconds: number; length: number } | null;
  scene: string | null;
  unsaved: { added: string[]; removed: string[]; voices: Record<string, string[]>; master: string[] };
  mistakes: Record<string, string>;
  /** Changes whenever a scene, preset or take comes or goes. */
  files: string;
}
