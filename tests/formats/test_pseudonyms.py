"""Codes in place of names: nothing else changes, and neither names nor their order show."""

import json
import os

import pytest

from csr_exact import load_instance, solve
from csr_exact.formats.write import pseudonyms
from tests import support

FORM = {
    "objects": {"a": 2, "b": 2},
    "outside": "none",
    "preferences": {"Ada Quill": ["a", "b"], "Bo Quill": ["a"], "=Cy": ["b", "a"], "Dee": ["a"]},
    "groups": {"the Quills": [], "Quill twins": ["Ada Quill", "Bo Quill"], "north": ["Dee", "=Cy"]},
    "constraints": [
        {"name": "apart", "group": "Quill twins", "objects": ["a"], "max": 1},
        {"name": "for her health", "agents": ["Dee"], "objects": ["a"], "min": "1/2"},
        {"terms": [["Dee", "a", 1], ["=Cy", "b", 2]], "max": 2},
    ],
    "forbidden": {"Bo Quill": ["b"], "Dee": ["b"]},
    "speeds": {"Dee": 2, "Ada Quill": 3},
    "tiers": {"=Cy": 1, "Dee": 1},
}


def reversed_form(data):
    """Agents, groups and constraints in the opposite order."""
    form = {k: dict(reversed(v.items())) if isinstance(v, dict) else v for k, v in data.items()}
    form["groups"] = {group: members[::-1] for group, members in form["groups"].items()}
    return form | {"constraints": data["constraints"][::-1]}


def test_the_order_of_the_file_leaves_no_trace():
    form = FORM | {"groups": {"north": ["Dee", "=Cy"]}, "constraints": FORM["constraints"][1:]}
    codes = pseudonyms.new_codes(tuple(form["preferences"]))
    first, second = (pseudonyms.coded(load_instance(f), codes) for f in (form, reversed_form(form)))
    assert json.dumps(first.source) == json.dumps(second.source)
    assert list(first.agents) == sorted(codes.values())


@pytest.mark.parametrize("name", ["endowments", "permitted", "bundles", "weighted", None])
def test_shares_are_the_same_under_the_codes(name):
    instance = load_instance(support.example(name) if name else FORM)
    codes = pseudonyms.new_codes(instance.agents)
    plain, coded = solve(instance).allocation, solve(pseudonyms.coded(instance, codes)).allocation
    for number, agent in enumerate(instance.agents):
        for tie in instance.classes(number):
            rows = (plain[agent], coded[codes[agent]])
            assert len({sum(row.get(instance.objects[o], 0) for o in tie) for row in rows}) == 1


@pytest.mark.parametrize("key", ["key.csv", "key.xlsx"])
def test_a_coded_draw_is_mapped_back(key, cli, save, tmp_path):
    form = {k: FORM[k] for k in ("objects", "outside", "preferences", "groups")}
    path = save("i.json", form | {"constraints": FORM["constraints"][:2]})
    assert cli("convert", path, "--anonymise", key, "-o", "public.json").status == 0
    public = (tmp_path / "public.json").read_text()
    assert [word for word in ("Ada", "Quill", "Cy", "Dee", "health") if word in public] == []
    assert os.name != "posix" or (tmp_path / key).stat().st_mode & 0o077 == 0
    cli("draw", "public.json", "--seed", "s", "-o", "draw.json", "--table", "coded.csv")
    drawn = cli("convert", "public.json", "draw.json", "--restore", key).json["assignment"]
    assert list(drawn) == list(form["preferences"])
    assert drawn["=Cy"] == "b"
    assert (
        cli("convert", "public.json", "coded.csv", "--restore", key, "--table", "t.csv").status == 0
    )
    assert cli("convert", path, "t.csv").json["allocation"] == {
        a: {o: "1"} for a, o in drawn.items()
    }

    assert "may be the only key" in cli("convert", path, "--anonymise", key).err
    again = cli("convert", path, "--anonymise", "other.csv").json
    assert not again["preferences"].keys() & json.loads(public)["preferences"].keys()
    assert (
        "another instance"
        in cli("convert", "public.json", "draw.json", "--restore", "other.csv").err
    )


CASES = support.ROOT / "tests" / "cases" / "rounds"


def test_no_label_singles_anyone_out_whatever_its_script(cli):
    source = CASES / "anonymise-keeps-names" / "instance.json"
    done = cli("convert", source, "--anonymise", "key.csv")
    public = json.dumps(done.json, ensure_ascii=False)
    assert [word for word in ("Li", "Ng", "王", "2023", "ller", "floor") if word in public] == []
    assert "No label stays public" in done.err


def test_the_labels_of_crowds_stay_and_are_listed(cli, save):
    names = [f"Pupil {letter}" for letter in "ABCDEFGHIJ"] + ["Jo Müller", "李明"]
    groups = {
        "Year 7": names[:6],
        "walks unaided": names[1:],
        "Mr Muller's class": names[:5],
        "李明的朋友": names[:7],
    }
    quotas = [{"name": f"cap {n}", "group": group, "max": 12} for n, group in enumerate(groups)]
    form = {"objects": {"a": 12}, "preferences": dict.fromkeys(names, ("a",))}
    path = save("i.json", form | {"groups": groups, "constraints": quotas})
    done = cli("convert", path, "--anonymise", "key.csv")
    assert pseudonyms.public_labels(load_instance(done.json)) == ["Year 7", "cap 0"]
    assert '"Year 7" and "cap 0"' in done.err


@pytest.mark.parametrize("unranked", ["last", "forbidden"])
def test_the_order_of_a_table_leaves_no_trace_in_twins_or_objects(save, unranked):
    header, *rows = (CASES / "anonymise-twins-order" / "p.csv").read_text().splitlines()
    rows[0] = rows[0].replace("Lake", "Park")
    forms, codes = [], None
    for order in (rows, rows[::-1]):
        path = save("p.csv", "\n".join([header, *order]))
        options = {"supply": 2, "outside": "none", "unranked": unranked}
        instance = load_instance(path, together_column="Twins", **options)
        codes = codes or pseudonyms.new_codes(instance.agents)
        forms.append(json.dumps(pseudonyms.coded(instance, codes).source))
    assert forms[0] == forms[1] and '"terms"' in forms[0]
