"""Whatever the release offered is still offered, and nothing more is asked of its callers."""

import argparse
import json
from dataclasses import dataclass, make_dataclass
from pathlib import Path

import pytest

import locopt
from locopt.ui.shell import PAGES
from tests.interface.recorder import NEEDS, PARTS, described, json_keys, parser_entries, record

RELEASED = json.loads((Path(__file__).parents[1] / "fixtures" / "interface.json").read_text(encoding="utf-8"))


def breaches(released, today):
    found = []
    for name, facts in released.items():
        if name not in today:
            found.append(f"{name} is gone")
            continue
        then, now = set(facts), set(today[name])
        found += [f"{name} lost: {fact}" for fact in sorted(then - now) if not fact.startswith(NEEDS)]
        found += [f"{name} now {fact}" for fact in sorted(now - then) if fact.startswith(NEEDS)]
    return found


@pytest.mark.parametrize("part", PARTS)
def test_the_released_interface_holds(part):
    assert RELEASED[part]
    assert breaches(RELEASED[part], record(PARTS[part])) == []


def test_a_public_name_that_goes_is_missed(monkeypatch):
    monkeypatch.setattr(locopt, "__all__", [name for name in locopt.__all__ if name != "recost"])
    monkeypatch.delattr(locopt.Plan, "verdict")
    assert breaches(RELEASED["library"], record(PARTS["library"])) == [
        "locopt.Plan lost: has verdict",
        "locopt.recost is gone",
    ]


def test_a_page_that_goes_is_missed(monkeypatch):
    monkeypatch.setattr("locopt.ui.shell.PAGES", {name: PAGES[name] for name in PAGES if name != "compare"})
    assert breaches(RELEASED["pages"], record(PARTS["pages"])) == ["dashboard lost: serves /compare"]


@pytest.mark.parametrize(
    ("changed", "breach"),
    [
        (lambda a, b, c=2, *, seed=0, gap=None: 0, None),
        (lambda a, b=1, seed=0: 0, None),
        (lambda a, b: 0, "lost: takes seed by name"),
        (lambda b, a, *, seed=0: 0, "lost: takes a as argument 1"),
        (lambda a, *, b, seed=0: 0, "lost: takes b as argument 2"),
        (lambda a, /, b, *, seed=0: 0, "lost: takes a by name"),
        (lambda a, b, *, seed=1: 0, "lost: seed defaults to 0"),
        (lambda a, b, *, seed: 0, "now needs seed"),
        (lambda a, b, *, gap, seed=0: 0, "now needs gap"),
    ],
)
def test_a_signature_may_only_grow_by_what_is_optional(changed, breach):
    found = breaches(dict(described("f", lambda a, b, *, seed=0: 0)), dict(described("f", changed)))
    assert f"f {breach}" in found if breach else found == []


def test_a_class_keeps_its_fields_methods_and_public_bases():
    @dataclass
    class Released(locopt.InputError):
        rows: int

        def save(self): ...

    found = breaches(dict(described("C", Released)), dict(described("C", make_dataclass("C", []))))
    assert {"C lost: has rows", "C lost: derives from InputError", "C.save is gone"} <= set(found)


@pytest.mark.parametrize(
    ("flag", "change", "breach"),
    [
        ("--by", {"choices": ["road", "rail", "sea"]}, None),
        ("--with", {}, "lost: --by takes a value"),
        ("--by", {"choices": ["road"]}, "lost: --by may be rail"),
        ("--by", {"default": "rail"}, "lost: --by defaults to road"),
        ("--by", {"required": True}, "now needs --by"),
    ],
)
def test_an_option_keeps_its_flag_choices_and_default(flag, change, breach):
    def facts(flag, **change):
        parser = argparse.ArgumentParser()
        parser.add_argument(flag, **{"choices": ["road", "rail"], "default": "road"} | change)
        return dict(parser_entries("go", parser))

    found = breaches(facts("--by"), facts(flag, **change))
    assert f"go {breach}" in found if breach else found == []


def test_a_json_key_keeps_its_place_and_type():
    released = {"plan": list(json_keys({"gap": 0, "flows": [{"volume": 1}]}))}
    today = {"plan": list(json_keys({"gap": "0%", "volume": 1, "flows": [{}]}))}
    assert breaches(released, today) == [
        "plan lost: .flows[].volume is a number",
        "plan lost: .gap is a number",
        "plan lost: has .flows[].volume",
    ]
