"""What `claim`, `exists` and `sweep` say."""

from csr_exact.messages.message import Text

NO_SIZE = Text("no-size", "Give {option.agents} and {option.objects}.")
NAME_OR_PAPER = Text("name-or-paper", "Give either the name of a claim, or {option.paper}.")
ONLY_FOR_INSTANCE = Text("only-for-instance", "{given} is for one instance, and not for a domain.")
RESUMED = Text("resumed", "Resumed with {count} classes already done.")
NO_COUNTEREXAMPLE_TO_WRITE = Text(
    "no-counterexample-to-write", "There is no counterexample to write to {path}."
)
NO_CERTIFICATE_TO_WRITE = Text(
    "no-certificate-to-write", "There is no certificate to write to {path}."
)
CLAIM_FAILS_ON = Text("claim-fails-on", "{name} fails on {count:profile}.")
SOME_SPLITS_FAIL = Text(
    "some-splits-fail", "On {count} of those counted, only some splits of ties fail."
)
TOO_MANY_TO_TRY = Text(
    "too-many-to-try", "{reason:sentence} {option.random} tries a sample instead."
)
CLUSTER_LOST = Text("cluster-lost", "The cluster at {address} was lost.")
ONLY_THOSE_PROFILES = Text(
    "only-those-profiles",
    "it had only those profiles; {option.only_profiles} makes them the whole domain",
)
TIME_RAN_OUT = Text("time-ran-out", "the time ran out; {option.seconds} gives more")
SEARCH_STOPPED = Text("search-stopped", "The search stopped, as {reason}.")
BOTH_BOUNDS = Text("both-bounds", "{name:quoted} has both bounds. Choose one with {option.bound}.")
ONE_OR_ONE_EACH = Text("one-or-one-each", "expected one number, or one for each agent.")
FUNCTION_RAISED = Text("function-raised", "{name} raised {cause} on {profile}")
WORKER_VERSION = Text(
    "worker-version", "A worker has {what} {version}, but this machine has {ours}."
)
WORKER_CANNOT_LOAD = Text("worker-cannot-load", "A worker cannot load your function: {cause}")
WORKER_HAS_OTHER_COPY = Text(
    "worker-has-other-copy",
    "A worker has another copy of your module {name}. Give every worker the same files as "
    "this machine.",
)
DID_NOT_RECUR = Text(
    "did-not-recur", "A counterexample did not recur. Is the claim or the mechanism random?"
)
BAD_CLAIM_RUN = Text(
    "bad-claim-run", "Expected a claim, 1 to 1,024 jobs, and 1 to {most} random profiles."
)
COUNT_IS_NOT_RANDOM = Text(
    "count-is-not-random",
    "{option.count} and {option.against} go through every profile, and take no {option.random}.",
)
NOT_BUILT_IN = Text("not-built-in", "{unknown} These are built in: {known:all}.")
BAD_CLAIM_RESULT = Text("bad-claim-result", "{name} must return True, False, or a reason as text.")
NO_FEASIBLE_SETTING = Text(
    "no-feasible-setting", "{reason:sentence} See also {option.supplies} and {option.outside}."
)
ABOUT_ALGORITHM_ONE = Text(
    "about-algorithm-one", "{name} is about Algorithm 1, and takes no {option.mechanism}."
)
RIVAL_INFEASIBLE = Text("rival-infeasible", "{name} is not feasible {where}")
MECHANISM_NOT_SYMMETRIC = Text(
    "mechanism-not-symmetric",
    "{name} is declared symmetric, but renaming changes its outcome on {profile}.",
)
OTHER_CHECKPOINT = Text(
    "other-checkpoint", "This is no checkpoint of this claim. Name another file."
)
CANNOT_PICKLE = Text(
    "cannot-pickle", "Your function cannot be pickled, so it cannot be sent to a cluster."
)
CANNOT_READ_CHECKPOINT = Text("cannot-read-checkpoint", "cannot read the file: {cause}.")
CANNOT_WRITE_CHECKPOINT = Text("cannot-write-checkpoint", "cannot write: {cause}.")
NO_BUNDLES_IN_DOMAIN = Text(
    "no-bundles-in-domain", "To range over bundles, state them as objects with weighted rows."
)
BAD_SIZE = Text("bad-size", "Expected 1 to {agents} agents and 1 to {objects} objects.")
BAD_SUPPLIES = Text("bad-supplies", "expected one number, or {count} of them.")
STRICT_IN_DOMAIN = Text("strict-in-domain", "{option.strict} does not go with the domain {kind}.")
EX_POST_IN_DOMAIN = Text(
    "ex-post-in-domain",
    'A domain cannot have "ex_post" or "or_zero". List its feasible assignments under '
    '"permitted" instead.',
)
OTHER_SIZE_IN_FILE = Text(
    "other-size-in-file",
    "The file's agents or objects do not number as {option.agents} and {option.objects} say.",
)
NEEDS_SAT_SOLVER = Text(
    "needs-sat-solver",
    "This search needs the package python-sat, which is not installed. On Windows on Arm it is "
    "left out, because it needs a compiler there. All else works without it, and so does verifying "
    "a theorem.",
)
NEEDS_DASK = Text(
    "needs-dask", '{option.scheduler} needs Dask. Install csr-exact with its "cluster" extra.'
)
WORKER_ENDED = Text(
    "worker-ended",
    "A worker process ended early. It ran out of memory, or your function stopped it.",
)
CLUSTER_FAILED = Text(
    "cluster-failed",
    "The cluster at {address} could not do the work ({cause}). Its workers need the same "
    "csr-exact as this machine.",
)
CLUSTER_IS_EMPTY = Text(
    "cluster-is-empty", "The cluster at {address} has had no worker for {seconds} s."
)
NO_SCHEDULER = Text("no-scheduler", "no Dask scheduler answers at {address}.")
TREE_TOO_DEEP = Text("tree-too-deep", "the tree of cases is too deep to write")
AXIOM_NOT_SYMMETRIC = Text(
    "axiom-not-symmetric", "{name} is declared symmetric, but a renaming changes what it says."
)
CONTRADICTION_NOT_EXACT = Text(
    "contradiction-not-exact", "a contradiction in floating point could not be made exact"
)
CONTRADICTION_DID_NOT_RECUR = Text(
    "contradiction-did-not-recur", "a contradiction in floating point did not recur"
)
TOO_CLOSE_TO_CALL = Text("too-close-to-call", "a strict inequality is too close to call")
TOO_LARGE_TO_STATE = Text(
    "too-large-to-state", "there are too many agents and objects to state the axioms"
)
SOLUTION_NOT_EXACT = Text(
    "solution-not-exact", "a solution in floating point could not be made exact"
)
NOTHING_MORE_TO_TRY = Text("nothing-more-to-try", "it had nothing more to try")
TOO_MANY_TO_COMPARE = Text(
    "too-many-to-compare", "the domain has too many profiles to compare at each"
)
NO_WHOLE_TABLE = Text(
    "no-whole-table", "other shares at one profile could not be made a whole table"
)
RIVAL_FAILS = Text("rival-fails", "{name}, on {profile}: {reason}")
WHICH_CONSTRAINT = Text(
    "which-constraint",
    "Say which of the {count} constraints to sweep. Give its name or number as "
    "{option.constraint:NAME}.",
)
NO_SUCH_BOUND = Text("no-such-bound", "{name:quoted} has no {bound}.")
ONE_SWEPT_BOUND = Text("one-swept-bound", 'only one bound can be "t".')
EMPTY_CONSTRAINT = Text("empty-constraint", "constraint {number} is on no agent or object.")
ONE_EACH = Text("one-each", "expected one for each agent.")
SUPPLIES_IN_FILE = Text(
    "supplies-in-file", "{option.supplies} does not apply: the file states its objects."
)
RIVAL_GIVES_FLOATS = Text("rival-gives-floats", "{name} must give exact fractions, not floats.")
AXIOM_NEEDS_DOMAIN = Text(
    "axiom-needs-domain",
    "{name} compares profiles, so it needs a domain. To use the instance's agents, objects "
    "and constraints with every profile, pass it as {option.constraints}.",
)
BAD_QUESTION = Text(
    "bad-question", "Expected an axiom other than feasible, and a positive number of seconds."
)
INSTANCE_OR_DOMAIN = Text("instance-or-domain", "Give one instance or a domain, not both.")
ONE_KIND_OF_QUESTION = Text(
    "one-kind-of-question",
    "Give at most one of {option.profiles}, {option.other_than} and {option.share}.",
)
SHARE_IN_FAMILY = Text(
    "share-in-family", "{option.share} is about one setting, and takes no {option.family}."
)
SHARE_NEEDS_PROFILE = Text(
    "share-needs-profile",
    "{option.share} and {option.at} go together on a domain. One instance needs no {option.at}.",
)
ONE_PROFILE = Text("one-profile", "expected one profile.")
SHARE_WITH_ENDOWMENTS = Text(
    "share-with-endowments",
    "{option.share} does not take axioms on types together with endowments.",
)
BAD_SHARE = Text("bad-share", "expected AGENT:OBJECT, not {text:quoted}.")
NO_PROFILES = Text("no-profiles", "there are no profiles.")
BAD_TYPED_PROFILE = Text(
    "bad-typed-profile",
    "{text:quoted} is no file, and its profile {number} is not {count:ranking} such as a(bc).",
)
BAD_TYPED_RANKING = Text(
    "bad-typed-ranking", "{text:quoted} is no file, and no ranking such as a(bc)."
)
PLOT_ENDING = Text("plot-ending", "{name:quoted}: a plot's name must end in .png, .svg or .pdf.")
NEEDS_MATPLOTLIB = Text(
    "needs-matplotlib", '{option.plot} needs matplotlib. Install csr-exact with its "plot" extra.'
)
