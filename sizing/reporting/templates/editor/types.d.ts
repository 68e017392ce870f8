// What sizing/reporting/site/editor.py gives the script. Lengths are in metres, x east and y north.

/** From the frame's south-west corner. */
type Line = [number, number][];

interface Spot {
  x: number;
  y: number;
}

/** Never changed: an edit makes a new one, so that plans and the history can share the rest. */
interface Turbine extends Spot {
  name: string;
  /** The name as a layout file holds it. */
  cell: string;
  hub: number;
  type: number;
  /** A year, without wakes. The study's own until it is edited, and NaN outside the field. */
  mwh: number;
  excluded: boolean;
  /** The study uses its record, so it must stay as it is. */
  standing: boolean;
}

interface Plan {
  name: string;
  turbines: Turbine[];
  /** One of the study's layouts, which an edit copies. */
  studied: boolean;
}

interface TurbineType {
  label: string;
  /** Its curve as a layout file names it. */
  cell: string;
  learned: boolean;
  /** A year at rated power. */
  fullMwh: number;
  rotorM: number;
  statedRotorM: number | null;
  leastMwh: number;
  stepMwh: number;
  /** Steps above the least by level, y and x: 16-bit, little-endian, in base 64. 0xffff is blank. */
  energies: string;
}

interface Site {
  /** West, east, south and north. */
  frame: [number, number, number, number];
  xs: number[];
  ys: number[];
  levels: number[];
  /** The hub heights to choose from. */
  heights: number[];
  types: TurbineType[];
  plans: Plan[];
  places: (Spot & { kind: string; name: string })[];
  exclusions: Line[];
  contours: { label: string; points: Line }[];
  /** In diameters of the larger rotor. */
  leastSpacing: number;
  /** The wind changes in steps, so only the grid's nodes have a figure to rely on. */
  snaps: boolean;
  shades: string[];
  /** Tells this study from the one that its command makes. */
  study: string;
  /** The download's name, without ".csv", goes between the parts. */
  commands: { shells: string; parts: string[] }[];
}

interface Check {
  /** In rotor diameters. */
  spacing: number;
  nearest: string;
  faults: string[];
}

interface State {
  plans: Plan[];
  current: number;
  /** A turbine's name. */
  chosen: string;
}
