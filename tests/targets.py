"""Implementations for the fuzzer to test: some right, and some wrong on purpose."""

from fractions import Fraction

from csr_exact import InfeasibleError, load_instance, mechanisms, printed_rule, solve
from csr_exact.rule.printed import PaperLP
from tests import support


def printed_backwards(form):
    """Right, but with other bottleneck sets and other splits of ties."""
    flipped = {**form, "objects": dict(reversed(form["objects"].items()))}
    return printed_rule(flipped, order=list(form["preferences"])[::-1])


def printed_in_doubles(form):
    return {
        a: {o: float(p) for o, p in row.items()} for a, row in printed_rule(form).allocation.items()
    }


def from_ranks(ranks):
    """Right, for a matrix of ranks in which NaN is unacceptable."""
    names = [str(column) for column in range(ranks.shape[1])]
    preferences = {
        str(agent): [[names[o] for o in (row == r).nonzero()[0]] for r in sorted(set(row[row > 0]))]
        for agent, row in enumerate(ranks)
    }
    form = {"objects": dict.fromkeys(names, 1), "preferences": preferences, "unranked": "forbidden"}
    return [[float(row.get(name, 0)) for name in names] for row in solve(form).allocation.values()]


def breaks_ties_by_index(form):
    strict = {
        a: [o for tie in support.classes(form, a) for o in sorted(tie)] for a in form["preferences"]
    }
    return solve({**form, "preferences": strict})


def ignores_floors(form):
    ceilings = [
        {k: v for k, v in c.items() if k != "min"}
        for c in form.get("constraints", [])
        if "max" in c
    ]
    return solve({**form, "constraints": ceilings})


def ignores_the_last_row(form):
    return solve({**form, "constraints": form.get("constraints", [])[:-1]})


def has_no_look_ahead(form):
    """Eats as if whatever is left could go nowhere at no cost, and tops up at the end."""
    if "outside" in form:
        return solve(form)
    lists = {a: [*support.classes(form, a), "nowhere"] for a in form["preferences"]}
    rows = [
        {**c, "objects": c.get("objects", list(form["objects"]))} if "terms" not in c else c
        for c in form.get("constraints", [])
    ]
    eaten = solve(
        {**form, "preferences": lists, "outside": "nowhere", "constraints": rows}
    ).allocation
    for agent, row in eaten.items():
        last = support.classes(form, agent)[-1][0]
        row[last] = row.get(last, 0) + row.pop("nowhere", 0)
    return eaten


def _rounds(form, bottleneck, memory=slice(None), tolerance=0):
    instance = load_instance(form)
    lp, thresholds, promises = PaperLP(instance), [1] * len(instance.agents), []
    while True:
        made = [promise for batch in promises[memory] for promise in batch]
        result = lp.solve(lp.agents, made, thresholds)
        if result.value is None:
            raise InfeasibleError("no optimum", {})
        if result.value >= 1 - tolerance:
            cells = zip(lp.cells, result.primal, strict=False)
            rows = {name: {} for name in instance.agents}
            for (agent, item), amount in cells:
                rows[instance.agents[agent]][instance.objects[item]] = amount
            return rows
        chosen = bottleneck(lp, made, thresholds, result)
        promises.append([(agent, thresholds[agent], result.value) for agent in chosen])
        for agent in chosen:
            thresholds[agent] += 1


def _minimal(tolerance):
    def bottleneck(lp, made, thresholds, result):
        chosen = set(lp.agents)
        for agent in lp.agents:
            value = lp.solve(chosen - {agent}, made, thresholds).value
            if value is not None and value <= result.value + tolerance:
                chosen.remove(agent)
        return chosen

    return bottleneck


def plain_rounds(form):
    """Right: the loop that the next three spoil."""
    return _rounds(form, _minimal(0))


def compares_with_a_tolerance(form):
    return _rounds(form, _minimal(Fraction(1, 10**6)), tolerance=Fraction(1, 10**6))


def forgets_earlier_promises(form):
    return _rounds(form, _minimal(0), memory=slice(-1, None))


def freezes_all_tight_agents(form):
    def tight(lp, _, thresholds, result):
        shares = (zip(lp.share(i, thresholds[i]), result.primal, strict=True) for i in lp.agents)
        return [i for i, terms in enumerate(shares) if sum(a * x for a, x in terms) == result.value]

    return _rounds(form, tight)


def is_random_priority(form):
    return solve(form) if "constraints" in form else mechanisms.random_priority(form)
