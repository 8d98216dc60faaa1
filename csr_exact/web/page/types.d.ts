// What Python's replies hold. Each is built by the function of that name in csr_exact/web/.
import type { Doc } from "./python.js";

export type Tone = "good" | "open" | "bad";
export type Value = string | number | boolean | string[] | number[] | Record<string, number> | null;
export type Nouns = Record<"agent" | "agents" | "object" | "objects", string>;

export interface Proof {
  certificate: Doc;
  kind: string;
  tone: Tone;
  headline: string;
  sizes: string;
  statement: string;
  checked: string[];
  failed: string[];
  unchecked: string[];
  conflict: string[];
  profile: { label: string; amount: number; part: number }[];
  missed: { title: string; head: string[]; rows: string[][] } | null;
  searchable: boolean;
  whole: boolean;
  digest: string | null;
  seed: string | null;
  source: { kind: "numbers" | "drand"; text: string } | null;
  round: number;
}

export interface Checked {
  proof?: Proof;
  refusal?: { tone: Tone; headline: string; reason: string };
}

export interface Match {
  agent: string;
  name: string;
}

export interface Person {
  agent: string;
  stage: "drawn" | "listed" | "chances";
  rows: {
    choice: number | null;
    object: string;
    outside: boolean;
    chance: string;
    got: boolean;
    limit: string;
    waiting: string;
  }[];
  more: number;
  groups: string[];
  reasons: string;
}

export interface Field {
  name: string;
  label: string;
  meaning: string;
  type: string;
  options: [string, string][];
}

export interface Role {
  name: string;
  label: string;
  meaning: string;
  several: boolean;
  settings: Field[];
}

export type Use = { role: string } & Record<string, Value>;

export interface Column {
  key: string;
  uses: Use[];
  cells: string[];
  position: number | null;
  absent: boolean;
}

export interface Doubt {
  text: string;
  words: string;
  columns: string[];
  roles: string[];
  key: string | null;
  blocking: boolean;
  likeliest: Value;
  guessed: boolean;
}

export interface TableView {
  source: number;
  rows: number | null;
  columns: Column[];
  keys: Record<string, Value>;
  doubts: Doubt[];
}

export interface Reading {
  totals: { agents: number; objects: number; seats: string; sha256: string } | null;
  error: string;
  receipt: string[];
  recipe: Doc | null;
  advice: { final: boolean; offered: [string, string][]; required: string[] } | null;
  names?: string[];
  tables: TableView[];
  menus: { roles: Record<string, Role[]>; keys: Field[]; rules: Field[]; hints: Field[] };
  rules: Record<string, Value>;
  nouns: Nouns;
}

export interface Surveyed {
  id: string;
  sheet: string | null;
  kind: string;
  titles: string[];
  encodings: Record<string, string>;
  fault: string;
}

export interface Planned {
  proof: Proof;
  key: Doc | null;
  notes: string[];
}

export interface Lists {
  everyone: string[][];
  waiting: [string, string[][]][];
  titles: string[];
  seats: [string, string | null][];
  conditions: string[];
}

export interface Audited {
  proof: Proof;
  passed: boolean;
  findings: {
    label: string;
    holds: boolean | null;
    status: string;
    required: boolean;
    lines: string[];
  }[];
  notes: string[];
}

export interface Results {
  prepare: null;
  check: Checked;
  report: Doc;
  find: { count: number; matches: Match[] };
  person: Person;
  survey: Surveyed[];
  read: Reading;
  solve: { proof: Proof; placing: string[] };
  commit: Planned;
  draw: Proof;
  redraw: Planned;
  lists: Lists;
  workbook: Doc;
  audit: Audited;
}

export interface Reply {
  result?: unknown;
  error?: string;
  fault?: string;
  missing?: boolean;
  needs?: string;
  progress?: number;
}

export interface Runtime {
  local: boolean;
  sources: string;
  wheels: Record<string, string>;
  sizes: Record<string, number>;
}

/** What a door gives the shell. */
export interface Door {
  title: string;
  actions: (keyof Results)[];
  view(step: string): HTMLElement;
  unsaved(): boolean;
  drop(files: File[]): void;
}
