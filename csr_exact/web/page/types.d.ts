// Written from csr_exact/web/protocol/ by `python -m tests.web.script_types`. Do not edit.
import type { Doc } from "./python.js";

// biome-ignore lint/suspicious/noExplicitAny: the reading service checks what a recipe holds
type RecipeValue = any;

export interface Requests {
  prepare: PrepareRequest;
  check: CheckRequest;
  describe: CertificateRequest;
  find: FindRequest;
  person: PersonRequest;
  add_files: FilesRequest;
  open_job: FileRequest;
  read: ReadRequest;
  solve: SolveRequest;
  compare: CompareRequest;
  other_ways: OtherWaysRequest;
  commit: CommitRequest;
  read_seed: SeedRequest;
  draw: DrawRequest;
  limits: CertificateRequest;
  latecomers: LatecomersRequest;
  redraw: RedrawRequest;
  report: ReportRequest;
  notice: HandoutRequest;
  slips: HandoutRequest;
  results: ListRequest;
  wall: WallRequest;
  workbook: ListRequest;
  chances_table: ListRequest;
  audit: AuditRequest;
}

export interface Replies {
  prepare: null;
  check: CheckReply;
  describe: ProofReply;
  find: FindReply;
  person: PersonReply;
  add_files: FilesReply;
  open_job: SavedJob;
  read: ReadReply;
  solve: SolveReply;
  compare: TextTable;
  other_ways: Doc;
  commit: PlanReply;
  read_seed: SeedReply;
  draw: Doc;
  limits: LimitsReply;
  latecomers: LatecomersReply;
  redraw: PlanReply;
  report: Doc;
  notice: NoticeReply;
  slips: SlipsReply;
  results: ResultsReply;
  wall: WallReply;
  workbook: Doc;
  chances_table: Doc;
  audit: AuditReply;
}

export interface PrepareRequest {
  actions: string[];
}

export interface CheckRequest {
  certificate: Doc;
  digest: string;
  seed: string;
  earlier_digest: string;
  earlier_seed: string;
}

export interface CheckReply {
  outcome: "genuine" | "not-genuine" | "proves-less" | "unreadable";
  headline: string;
  reasons: string[];
  advice: string;
  proof: ProofReply | null;
}

export interface ProofReply {
  kind: string;
  headline: string;
  about: string;
  cautions: string[];
  checked: string[];
  failed: string[];
  unchecked: string[];
  statement: string[];
  profile: ProfileBar[];
  is_whole: boolean;
  is_searchable: boolean;
  missed: TextTable | null;
  changes: string[];
  terms: RoundTerms | null;
}

export interface ProfileBar {
  label: string;
  amount: number;
  part: number;
}

export interface TextTable {
  title: string;
  note: string;
  head: string[];
  rows: string[][];
}

export interface RoundTerms {
  number: number;
  digest: string;
  seed: string;
  source_kind: "numbers" | "drand" | "free" | "lists";
  source: string;
  has_waiting_lists: boolean;
  has_codes: boolean;
}

export interface CertificateRequest {
  certificate: Doc;
  keys?: Doc[];
}

export interface FindRequest {
  certificate: Doc;
  keys: Doc[];
  text: string;
}

export interface FindReply {
  count: number;
  matches: NameFound[];
  hint: string;
  sure: NameFound | null;
}

export interface NameFound {
  agent: string;
  name: string;
  left: string;
}

export interface PersonRequest {
  certificate: Doc;
  agent: string;
  name: string;
}

export interface PersonReply {
  headline: string;
  notes: string[];
  choices: ChoiceReply[];
  reasons: string[];
}

export interface ChoiceReply {
  place: string;
  object: string;
  chance: string;
  got: boolean;
  notes: string[];
}

export interface FilesRequest {
  tables: PageTables;
  files: Doc[];
  purpose: "run" | "audit";
}

export interface PageTables {
  sources: PageSource[];
  rules: Record<string, RecipeValue>;
  options: Record<string, RecipeValue>;
  bounds: PageBound[];
}

export interface PageSource {
  file: Doc;
  sheet: string | null;
  kind: string;
  chosen: boolean;
  titles: string[];
  encodings: Record<string, string>;
  fault: string;
  may_replace: string | null;
  edits: Record<string, RecipeValue>;
}

export interface PageBound {
  row: string;
  amount: string;
  label: string;
}

export interface FilesReply {
  tables: PageTables;
  replaced: string[];
  jobs: Doc[];
  certificates: Doc[];
  keys: Doc[];
}

export interface FileRequest {
  file: Doc;
}

export interface SavedJob {
  format: "csr-exact-job";
  version: 1;
  job: JobState;
  contents: Record<string, string>;
}

export interface JobState {
  title: string;
  date: string;
  address: string;
  intake: SavedIntake;
  chances: SavedChances | null;
  source: SavedSeedSource;
  hide: boolean;
  keys: Doc[];
  rounds: SavedRound[];
  changes: SavedChanges;
}

export interface SavedIntake {
  tables: PageTables;
  nouns: Nouns;
  own_nouns: boolean;
}

export interface Nouns {
  agent: string;
  agents: string;
  object: string;
  objects: string;
}

export interface SavedChances {
  certificate: Doc;
  recipe: Doc | null;
  basis: string | null;
  before: Doc | null;
  notes: Said[];
}

export interface Said {
  code: string;
  text: string;
  details: Said[];
  answers: PageAnswer[];
}

export interface PageAnswer {
  label: string;
  effect: string;
  tables: PageTables | null;
  settings: Record<string, RecipeValue>;
}

export interface SavedSeedSource {
  kind: "numbers" | "drand" | "free";
  description: string;
  time: string;
}

export interface SavedRound {
  plan: Doc | null;
  draw: Doc | null;
  basis: string | null;
  notes: Said[];
  seed: string;
  waiting_lists: boolean;
  date?: string;
}

export interface SavedChanges {
  leavers: SavedLeaver[];
  late: Doc | null;
  kept_out: string[];
  returning: string[];
  seats: string[][];
  lifted: string[];
  by_waiting_lists: boolean;
  move_up: boolean;
  by_lot: boolean;
  source: SavedSeedSource;
}

export interface SavedLeaver {
  agent: string;
  name: string;
  stays: boolean;
}

export interface ReadRequest {
  tables: PageTables;
  purpose: "run" | "audit";
  guess_nouns: boolean;
}

export interface ReadReply {
  totals: TotalsReply | null;
  error: Said | null;
  questions: QuestionReply[];
  tables: TableReply[];
  receipt: string[];
  recipe: Doc | null;
  rules: Record<string, RecipeValue>;
  menus: MenusReply;
  nouns: Nouns;
  audit: AuditMenu | null;
}

export interface TotalsReply {
  agents: number;
  objects: number;
  seats: string;
  sha256: string;
  basis: string;
}

export interface QuestionReply {
  said: Said;
  source: number | null;
  columns: string[];
  key: string | null;
  blocking: boolean;
  accept: PageAnswer | null;
}

export interface TableReply {
  source: number;
  rows: number | null;
  columns: ColumnReply[];
  keys: Record<string, RecipeValue>;
}

export interface ColumnReply {
  key: string;
  position: number | null;
  uses: Record<string, RecipeValue>[];
  cells: string[];
  likely: string[];
  absent: boolean;
}

export interface MenusReply {
  roles: Record<string, RoleReply[]>;
  keys: FieldReply[];
  rules: FieldReply[];
  options: FieldReply[];
}

export interface RoleReply {
  name: string;
  label: string;
  group: string;
  meaning: string;
  several: boolean;
  settings: FieldReply[];
}

export interface FieldReply {
  name: string;
  label: string;
  meaning: string;
  type: string;
  options: string[][];
}

export interface AuditMenu {
  is_final: boolean;
  offered: string[][];
  required: string[];
}

export interface SolveRequest {
  tables: PageTables;
  patient: boolean;
}

export interface SolveReply {
  certificate: Doc | null;
  conflict: ConflictReply | null;
  notes: Said[];
}

export interface ConflictReply {
  certificate: Doc | null;
  lines: Said[];
  answers: PageAnswer[];
}

export interface CompareRequest {
  before: Doc;
  after: Doc;
}

export interface OtherWaysRequest {
  tables: PageTables;
  more_seats: string;
}

export interface CommitRequest {
  chances: Doc;
  tables: PageTables;
  source: SavedSeedSource;
  hide: boolean;
}

export interface PlanReply {
  plan: Doc | null;
  draw: Doc | null;
  key: Doc | null;
  conflict: ConflictReply | null;
  notes: Said[];
}

export interface SeedRequest {
  plan: Doc;
  seed: string;
}

export interface SeedReply {
  reading: string;
  error: string;
  doubt: string;
}

export interface DrawRequest {
  plan: Doc;
  seed: string;
  waiting_lists: boolean;
}

export interface LimitsReply {
  seats: string[][];
  conditions: string[];
}

export interface LatecomersRequest {
  previous: Doc;
  keys: Doc[];
  tables: PageTables;
  late: Doc;
}

export interface LatecomersReply {
  names: string[];
  left: string[];
  known: number;
  notes: Said[];
  needs_tables: boolean;
  error: Said | null;
}

export interface RedrawRequest {
  previous: Doc;
  keys: Doc[];
  tables: PageTables;
  changes: SavedChanges;
}

export interface ReportRequest {
  certificate: Doc;
  title: string;
  receipt: string[];
  warnings: string[];
}

export interface HandoutRequest {
  certificate: Doc;
  keys: Doc[];
  title: string;
  date: string;
  address: string;
}

export interface NoticeReply {
  title: string;
  paragraphs: string[];
  digest: string;
  steps_title: string;
  steps: string[];
  text: string;
}

export interface SlipsReply {
  title: string;
  footer: string;
  slips: SlipReply[];
}

export interface SlipReply {
  name: string;
  code: string;
  lines: string[];
}

export interface ListRequest {
  certificate: Doc;
  keys: Doc[];
  tables: PageTables;
  columns: string[];
}

export interface ResultsReply {
  everyone: TextTable;
  moves: TextTable | null;
  titles: string[];
}

export interface WallRequest {
  certificate: Doc;
  keys: Doc[];
  tables: PageTables;
  columns: string[];
  title: string;
  date: string;
  show_choice: boolean;
  show_unplaced: boolean;
}

export interface WallReply {
  heading: string;
  footer: string;
  objects: TextTable[];
  everyone: TextTable[];
  waiting: TextTable[];
}

export interface AuditRequest {
  tables: PageTables;
  required: string[];
  tolerance: string;
}

export interface AuditReply {
  certificate: Doc | null;
  outcome: "passes" | "fails" | "undecided";
  headline: string;
  reasons: Said[];
  required: FindingReply[];
  others: FindingReply[];
  notes: Said[];
  unchecked: string[];
}

export interface FindingReply {
  headline: string;
  holds: boolean | null;
  lines: string[];
}
