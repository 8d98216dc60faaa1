// The script's own types. Those that it shares with Python are in types.d.ts.
import type { Replies } from "./types.js";

/** Green ("good") is kept for a genuine draw. Any other success is "done". */
export type Tone = "good" | "open" | "bad" | "unread" | "done" | "info";
export type Value = string | number | boolean | string[] | number[] | Record<string, number> | null;

/** One line from Python, as ../interface.py describes it. */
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
  actions: (keyof Replies)[];
  view(step: string): HTMLElement;
  /** Store what a reload must not lose. */
  keep(): void;
  /** Whether leaving the page would lose work. */
  unsaved(): boolean;
  drop(files: File[]): void;
}
