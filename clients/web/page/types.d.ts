// What server/src/web/rig.rs sends. `Part` and what it holds are declared in the engine's interface.rs.

export interface Rig {
  voices: { name: string; instrument: string; count: number }[];
  instruments: { name: string; description: string }[];
}

export interface Description {
  name: string;
  instrument: string;
  description: string;
  parts: Part[];
  pitches: [number, number] | null;
  parameters: Parameter[];
}

export interface Parameter {
  path: string;
  help: string;
  min: number;
  max: number;
  unit: string;
  taper: "linear" | "logarithmic" | "cubic";
  initial: number;
  choices: string[];
  gesture: boolean;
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
