"""Each option of `claim`, `exists` and `sweep`."""

from csr_exact.options.commands import CommandOption, flag_only

SEARCH_SECONDS = 150  # for `exists`
FAMILIES = {
    "ceiling": "any one ceiling on a set of agents and objects, at a multiple of 1/2",
    "floor": "any one floor, likewise",
    "quota": "any one ceiling or floor",
    "cell-cap": "the same cap on every cell: 1/3, 1/2 or 2/3",
}
PREFERENCE_DOMAINS = {
    "dichotomous": "each ranking has at most two classes",
    "single-peaked": "each ranking is strict, and single-peaked on the line a, b, c, ...",
}

# Which instances a question ranges over.
SPACE = (
    CommandOption("agents", "how many agents", "N", parse=int),
    CommandOption("objects", "how many objects", "K", parse=int),
    CommandOption("strict", "no ties"),
    CommandOption("unacceptable", "agents may prefer having nothing to an object"),
    CommandOption("rankings", 'agents may report only these, such as "abc a(bc)"', "FILE|TEXT"),
    CommandOption(
        "only_profiles",
        'the domain is just these, such as "abc abc acb; abc (ab)c acb"',
        "FILE|TEXT",
    ),
    CommandOption("supplies", "one supply for all objects, or one each (default: 1)", "Q,..."),
    CommandOption("demand", "one demand for all agents, or one each (default: 1)", "D,..."),
    CommandOption("tiers", "each agent's tier; lower ones are served first", "T,..."),
    CommandOption("speeds", "each agent's speed", "S,..."),
    CommandOption("outside", "add an outside option, which everyone ranks last", "NAME"),
    CommandOption("constraints", "a JSON instance or list of constraints to hold fixed", "FILE"),
    CommandOption("family", "also range over all constraints of a family", choices=tuple(FAMILIES)),
)

CLAIM = (
    flag_only("paper", "check the statements of the paper instead"),
    flag_only("save", "with --paper, write the certificates here", "FOLDER"),
    CommandOption(
        "mechanism",
        "one of the mechanisms below, or MODULE:FUNCTION",
        "MECHANISM",
        default="serial-rule",
    ),
    CommandOption("count", "count the profiles at which the claim fails"),
    CommandOption("against", "count where the mechanism dominates this one", "MECHANISM"),
    flag_only("latex", "print a counterexample as LaTeX"),
)
SAMPLING = (
    CommandOption("random", "try N random profiles, not all", "N", parse=int),
    CommandOption("seed", "for --random", "S", default="0"),
)
LONG_RUNS = (
    CommandOption("jobs", "processes (default: one for each core)", "JOBS", parse=int),
    CommandOption("scheduler", "run on this Dask cluster", "ADDRESS"),
    CommandOption("checkpoint", "keep finished work here (default: the cache folder)", "FILE"),
)

EXISTS = (
    CommandOption("profiles", 'try only these, such as "abc abc acb; abc (ab)c acb"', "FILE|TEXT"),
    CommandOption(
        "other_than",
        "it must differ in some share from this: a mechanism below, or MODULE:FUNCTION",
        "MECHANISM",
    ),
    CommandOption("share", "find the range that this share can take", "AGENT:OBJECT,..."),
    CommandOption("at", 'the profile for --share, such as "abc abc acb"', "FILE|TEXT"),
    CommandOption(
        "seconds",
        f"for the search (default: {SEARCH_SECONDS})",
        "SECONDS",
        parse=float,
        default=SEARCH_SECONDS,
    ),
    flag_only("latex", "print the proof as LaTeX"),
    flag_only("steps", "write out every sum in the proof"),
)

SWEEP = (
    CommandOption(
        "constraint", 'its name or number; or write the bound as "t" in the file', "NAME"
    ),
    CommandOption("bound", "which bound is t, if the constraint has both", choices=("min", "max")),
    flag_only("agent", "show only this agent", "NAME", repeated=True),
    flag_only("latex", "print LaTeX"),
    flag_only("plot", "write a plot as PNG, SVG or PDF", "FILE"),
)
