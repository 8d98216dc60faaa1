"""Each property, declared once: its name, its words, and where it applies.

The audit, the fuzzer, the help, the reports and the page all take their words from here. What a
property means exactly is in `checkers/`.

>>> PROPERTIES["stable"].label
'Nobody jumped the queue'
>>> usually_required(LIST, has_priorities=False)
('feasible', 'efficient')
"""

from dataclasses import dataclass

from checkers.properties.axioms import AXIOMS

# The kinds of result that can be audited.
LIST = "list"  # one final assignment
CHANCES = "chances"
LOTTERY = "lottery"  # weighted assignments
_ANY = (LIST, CHANCES, LOTTERY)
_RANDOM = (CHANCES, LOTTERY)

NO_ENVY = "same-type-envy-free"
DEFAULT_REQUIRED = ("feasible", "efficient", NO_ENVY)
OUTCOMES = "outcomes-feasible"
SEATED = "seated-as-drawn"


@dataclass(frozen=True)
class Property:
    """One property. Its texts are templates, which `Voice.fill(text, {})` puts into words.

    Attributes:
        name: As `require` and certificates name it.
        label: A few words for a menu or a heading, which say that it holds.
        denial: The same for its failure, so that nobody has to read "Nobody ...: no".
        sentence: What it means, for a parent.
        meaning: What it means, in the field's terms.
        suits: The kinds of result of which an audit can sensibly ask it. A property of a mechanism
            or of a certificate has none.
        needs: What an audit of it needs beside the rankings: "priorities", "scores" or "drawn".
    """

    name: str
    label: str
    denial: str
    sentence: str
    meaning: str
    suits: tuple[str, ...] = ()
    needs: str | None = None


def _axiom(
    name: str, label: str, denial: str, sentence: str, suits: tuple[str, ...] = ()
) -> Property:
    """An axiom's meaning is stated beside its definition, in the checkers."""
    return Property(name, label, denial, sentence, AXIOMS[name].statement, suits)


_OF_RESULTS = (
    Property(
        "feasible",
        "Seats and quotas are respected",
        "A limit on seats or a quota is broken",
        "No limit on seats and no quota is broken.",
        "every demand, supply and constraint is met",
        _ANY,
    ),
    _axiom(
        "efficient",
        "Nobody could gain without another losing",
        "Somebody could gain at no cost to anyone",
        "Nobody could be given something better without harming someone else.",
        _ANY,
    ),
    _axiom(
        "non-wasteful",
        "No wanted seat is left over",
        "A wanted seat is left over",
        "No seat is left over that somebody would rather have, and could take.",
        _ANY,
    ),
    _axiom(
        "unanimous",
        "All get their first choices, if all can",
        "All could have had their first choices",
        "If everyone can have a first choice at the same time, everyone does.",
        _ANY,
    ),
    _axiom(
        "same-type-envy-free",
        "No envy among those whom the quotas treat alike",
        "There is envy among those whom the quotas treat alike",
        "Nobody would swap chances with someone who has the same tier, weight and number of seats "
        "to get, whom the quotas treat alike, and who accepts the same {term.objects}.",
        _RANDOM,
    ),
    _axiom(
        "envy-free",
        "No envy at all",
        "Somebody envies another's chances",
        "Nobody would swap chances with anybody.",
        _RANDOM,
    ),
    _axiom(
        "weakly-envy-free",
        "Nobody else has surely better chances",
        "Somebody else has surely better chances",
        "Nobody sees another's chances that are better in one way and worse in none.",
        _RANDOM,
    ),
    _axiom(
        "equal-treatment",
        "Equal wishes get equal chances",
        "Equal wishes get unequal chances",
        "Those who made the same choices, and whom the quotas treat alike, have the same chances.",
        _RANDOM,
    ),
    _axiom(
        "equal-division",
        "Everyone does as well as with equal shares",
        "Somebody does worse than with equal shares",
        "Nobody would rather have an equal share of all the seats.",
        _RANDOM,
    ),
    Property(
        "serial-rule",
        "The chances are the Constrained Serial Rule's",
        "The chances differ from the Constrained Serial Rule's",
        "The chances are those of the Constrained Serial Rule, for the choices, seats and quotas "
        "in the file.",
        "the shares are those of the Constrained Serial Rule",
        _RANDOM,
    ),
    Property(
        "extended-ps",
        "The chances are those of probabilistic serial",
        "The chances differ from those of probabilistic serial",
        "The chances are those of the probabilistic serial rule, which knows no quotas.",
        "the shares are those of extended probabilistic serial",
        _RANDOM,
    ),
    Property(
        "implementable",
        "A lottery can give these chances",
        "No lottery can give these chances",
        "A draw can give exactly these chances without ever breaking a quota.",
        "it is a lottery over whole assignments that meet every constraint",
        _RANDOM,
    ),
    _axiom(
        "ex-post-efficient",
        "Each outcome can be efficient",
        "Some outcome must be wasteful",
        "A draw can give these chances so that no result could be improved at no cost to anyone.",
        _RANDOM,
    ),
    Property(
        "stable",
        "Nobody jumped the queue",
        "Somebody was passed over",
        "Nobody lost a seat to someone further back in the queue, and no wanted seat is empty.",
        "nobody is passed over for someone of lower priority, and no seat is wasted",
        (LIST,),
        "priorities",
    ),
    Property(
        "deferred-acceptance",
        "The list follows the priorities exactly",
        "The list is not the one that the priorities give",
        "The list is the one that results when all apply in the order of their choices, and seats "
        "go by priority.",
        "it is what applicant-proposing deferred acceptance gives",
        (LIST,),
        "priorities",
    ),
    Property(
        "least-rank-sum",
        "The sum of the ranks is the least possible",
        "Another allocation has a smaller sum of ranks",
        "No other allocation that places as many gives people better choices, added up over all.",
        "no feasible allocation that places as many has a smaller sum of ranks",
        _ANY,
    ),
    Property(
        "best-total-score",
        "The total score is the highest possible",
        "Another allocation has a higher total score",
        "No other allocation has a higher total of the scores that were given.",
        "no feasible allocation has a higher total score",
        _ANY,
        "scores",
    ),
    Property(
        "maximin",
        "The lowest chance is as high as possible",
        "The lowest chance could be higher",
        "No other lottery gives a better chance to those whose chance is lowest.",
        "no feasible allocation has a higher lowest chance",
        _RANDOM,
    ),
    Property(
        SEATED,
        "The drawn number gave this result",
        "The drawn number gives another result",
        "The result that was announced is the one with the drawn number on the published list.",
        "the drawn number of the list gives the result that was seated",
        (LOTTERY,),
        "drawn",
    ),
    Property(
        OUTCOMES,
        "Every outcome keeps every quota",
        "Some outcome breaks a quota",
        "Whatever the seed, no limit on seats and no quota is broken.",
        "every outcome of the lottery meets every constraint",
        (LOTTERY,),
    ),
)

_OF_MECHANISMS = (
    Property(
        "deterministic",
        "The same input gives the same result",
        "The same input gives different results",
        "Run twice on the same choices, it gives the same chances.",
        "asked again, it gives the same allocation",
    ),
    _axiom(
        "strategyproof",
        "Misreporting never helps",
        "Misreporting can help",
        "Nobody can raise any chance of a better choice by giving false choices.",
    ),
    _axiom(
        "weakly-strategyproof",
        "Misreporting never surely helps",
        "Misreporting can surely help",
        "Whoever gains something by giving false choices also risks something.",
    ),
    _axiom(
        "upper-invariant",
        "Later choices do not affect earlier ones",
        "Later choices affect earlier ones",
        "Swapping two choices does not change the chances of those above them.",
    ),
    _axiom(
        "lower-invariant",
        "Earlier choices do not affect later ones",
        "Earlier choices affect later ones",
        "Swapping two choices does not change the chances of those below them.",
    ),
    _axiom(
        "swap-monotonic",
        "Moving a choice up can only raise its chance",
        "Moving a choice up can backfire",
        "Moving a choice up by one place raises its chance, or changes nothing.",
    ),
    _axiom(
        "bounded-invariant",
        "Later choices affect nobody's chance of earlier ones",
        "Later choices affect somebody's chance of earlier ones",
        "The order of someone's later choices changes nobody's chance of an earlier one.",
    ),
    _axiom(
        "group-strategyproof",
        "Misreporting together never helps",
        "Misreporting together can help",
        "No group can give false choices so that one of them gains and none loses.",
    ),
    _axiom(
        "anonymous",
        "People's names do not matter",
        "People's names matter",
        "The result does not depend on people's names, or on their order in the file.",
    ),
    _axiom(
        "neutral",
        "The names of the {term.objects} do not matter",
        "The names of the {term.objects} matter",
        "The result does not depend on the names of the {term.objects}, or on their order.",
    ),
)

_OF_DRAWS = (
    Property(
        "drawn",
        "The draw was replayed",
        "The draw does not replay",
        "The draw was replayed from its plan and its seed, and gives exactly this result.",
        "the assignment is what the plan gives for the seed",
    ),
    Property(
        "committed",
        "The digest fixes the plan",
        "The digest does not fix the plan",
        "The digest fixes this plan: the choices, the seats, the quotas and the chances.",
        "the digest is that of the plan",
    ),
)

PROPERTIES = {each.name: each for each in (*_OF_RESULTS, *_OF_MECHANISMS, *_OF_DRAWS)}
REQUIRABLE = tuple(each.name for each in _OF_RESULTS)  # what an audit can be asked


def usually_required(kind: str, *, has_priorities: bool) -> tuple[str, ...]:
    """What an honest result of this kind has. One final list is seldom free of envy."""
    if kind == LOTTERY:
        return (*DEFAULT_REQUIRED, OUTCOMES)
    if kind == CHANCES:
        return DEFAULT_REQUIRED
    if has_priorities:
        return ("feasible", "stable", "deferred-acceptance")
    return ("feasible", "efficient")


def suitable(kind: str, *, has_scores: bool = False) -> list[Property]:
    """The properties that can sensibly be asked of a result of this kind."""
    fitting = [each for each in _OF_RESULTS if kind in each.suits]
    missing = {"drawn"} if has_scores else {"drawn", "scores"}
    return [each for each in fitting if each.needs not in missing]
