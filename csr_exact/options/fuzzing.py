"""The options of `fuzz` and `suite`."""

from csr_exact.options.commands import TOLERANCE, CommandOption, flag_only
from csr_exact.options.mechanisms import MECHANISM_NAMES

CONTAINERS = ("array", "float-array", "list", "dict")
ARGUMENTS = (
    *("preferences", "supplies", "demands", "speeds", "tiers", "priorities", "endowments"),
    *("agents", "objects", "agent-count", "object-count"),
)
DECOMPOSER_ARGUMENTS = (
    *("matrix", "constraints", "supplies", "agent-count", "object-count"),
    *("instance", "allocation"),
)
SECONDS = 30.0
KEEP_GOING = 200

TARGETS = (
    CommandOption("command", "a shell command: an instance in, an allocation out", "CMD"),
    CommandOption("function", "a Python function, or Class.method", "MODULE:NAME"),
)
ROLES = (
    CommandOption("json_lines", "the command stays alive, and answers each line with a line"),
    CommandOption("sampler", "it returns one random assignment a call"),
    CommandOption("decomposer", "it takes a matrix of chances, and returns a lottery"),
)
FORM = (
    CommandOption("lists", "it takes best-first lists of objects, by number"),
    CommandOption("matrix", "it takes a matrix of ranks"),
    CommandOption("utilities", "it takes a matrix in which more is better"),
    CommandOption("transposed", "its answer has a row for each object"),
    CommandOption("unassigned", "an agent whose list runs out gets nothing more"),
    CommandOption("exact", "give it a matrix of chances, or speeds, as fractions"),
    CommandOption("may_change_input", "a function may use up the lists that it is given"),
    CommandOption("first_rank", "the best rank in a matrix: 0, or by default 1", "N", parse=int),
    CommandOption("first_index", "the first object's number: 1, or by default 0", "N", parse=int),
    CommandOption("container", "what a function gets its rows in", choices=CONTAINERS),
    CommandOption(
        "arguments",
        f"its arguments, from: {', '.join(ARGUMENTS)}; for a decomposer: "
        + ", ".join(DECOMPOSER_ARGUMENTS),
        "NAME,...",
        default="",
    ),
    CommandOption("eat", 'each agent eats N units, or until "all" is gone', "N", default="1"),
)
RUN = (
    CommandOption(
        "require",
        "properties from the list below, or your own axiom as MODULE:NAME (default: "
        "feasible,serial-rule)",
        "PROPERTY,...",
    ),
    CommandOption(
        "equals",
        "it must give the shares of your own reference, as MODULE:NAME, or of one of these: "
        + ", ".join(MECHANISM_NAMES),
        "MECHANISM",
    ),
    TOLERANCE,
    CommandOption(
        "false_alarm",
        "the chance that a whole run fails a right sampler (default: 1e-6)",
        "RATE",
        default="1e-6",
    ),
    CommandOption(
        "seconds",
        f"time budget (default: {SECONDS:g}, or none with {{option.examples}})",
        "SECONDS",
        parse=float,
    ),
    CommandOption(
        "timeout", "seconds for one answer (default: 10)", "SECONDS", parse=float, default=10
    ),
    CommandOption(
        "jobs", "copies of the target to run at once (default: 1)", "N", parse=int, default=1
    ),
    CommandOption(
        "keep_going",
        f"after a failure, look for others in N more instances (default: {KEEP_GOING})",
        "N",
        parse=int,
        default=KEEP_GOING,
    ),
    CommandOption(
        "save",
        "for failures, which later runs replay first (default: fuzz-failures)",
        "FOLDER",
        default="fuzz-failures",
        is_keyword=False,
    ),
    flag_only("no_shrink", "report failures as they were met"),
    CommandOption("replay", "run only this instance, failure, or folder of either", "PATH"),
    flag_only("junit", "write the result as JUnit XML", "FILE"),
)
PLAIN_NAMES = CommandOption("plain_names", "only 1, 2, ... and a, b, ...")
FEATURE_OPTIONS = (
    CommandOption("domain", 'only these; "plain" is none, "default" the usual', "FEATURE,..."),
    CommandOption("without", "leave these features out", "FEATURE,...", default=""),
    CommandOption("force", "give every instance these features", "FEATURE,...", default=""),
    CommandOption("strict", "no ties"),
    CommandOption("square", "as many agents as objects, each in one copy"),
    CommandOption("unconstrained", "no constraints or incomplete lists"),
    CommandOption("infeasible", "include infeasible instances"),
)
INSTANCE_SEED = CommandOption("seed", "the same seed gives the same instances", "S", default="0")


def size_options(examples: int | None) -> tuple[CommandOption, ...]:
    """`examples` is the default count. If it is None, the run goes by time, and sizes grow."""
    most = "at most (default: growing)"
    count = "how many (default: as many as time allows)"
    if examples is not None:
        most = "at most (default: 5)"
        count = f"how many (default: {examples})"
    return (
        CommandOption("agents", most, "N", parse=int),
        CommandOption("objects", most, "K", parse=int),
        CommandOption("examples", count, "N", parse=int, default=examples),
    )
