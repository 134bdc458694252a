"""The public interface, as (owner, member) pairs. `make pin` pins new ones."""

import contextlib
import inspect
import io
import json
import shlex
from itertools import groupby

import typer

import bearingrate
from bearingrate._cli.main import application, main

from support import STORED

PINNED = STORED / "interface.txt"
_LOADS = '--radial "2 kN" --axial "1 kN" --speed "900 rpm"'
RUNS = {
    "compare": "compare thesis-rollers thesis-balls",
    "sweep": "compare example --sweep speed=10rpm:100rpm:2",
    "normalise": "normalise 9460N --from c90 --to iso --type tapered-roller",
    "methods": "methods example",
    "specs": "specs",
    "explain": "explain rollway example",
    "life": f'life modern {_LOADS} --reliability 96 --viscosity "20 cSt" --contamination 0.5',
    "application": "life --application {stored}/application-1.toml",
    "select": f'select lecture-6200 {_LOADS} --life "1000 h"',
    "goal": f"life lecture-6200 -b 6208 {_LOADS} --life 1000h --explain",
    "pair": "select lecture-6300 --application {stored}/application-1.toml --life 1000h",
    "audit": "audit thin-section",
    "replay": "audit --replay {stored}/record-1.toml",
    "reproduce": "reproduce thin-section",
    "weibull": "weibull {stored}/lives.csv --type deep-groove-ball --load 525lbf --speed 1780rpm "
    "--claimed 2321lbf --target-life 50h",
    "validate": "validate {stored}/groups.csv --type deep-groove-ball --estimate-geometry",
    "gaps": "audit modern thin-section --base iso",
    "models": f"life modern -b HR30306J {_LOADS} --model rating-life --model iso16281",
    "life-sweep": f"life modern -b NSK-6205 {_LOADS} --sweep factor=1:2:2",
    "check": "check rollway",
    "restate": "restate rollway --in length=mm --unit N",
    "solve": "solve goodman n",
    "sensitivity": "sensitivity rollway",
    "contrast": "contrast goodman stribeck",
}
# Users build the classes of these packages, so their arguments are pinned too.
DECLARED_IN = (
    *(f"bearingrate._kernel.{name}" for name in ("quantities", "model", "rules")),
    "bearingrate._files",
)
# Their keys are data, such as the name of a step.
_FREE = ("reports", "settings", "extra", "implied", "ranges", "symbols", "makers")


def commands():
    return typer.main.get_command(application()).commands


def _arguments(name, function):
    """A place comes before a name that can be given by place, and ? after an optional one."""
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        how = {p.KEYWORD_ONLY: p.name, p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}
        yield f"{name}()", how.get(p.kind, f"{place}:{p.name}") + "?" * (p.default is not p.empty)
        if p.kind is p.VAR_KEYWORD and hasattr(p.annotation, "__args__"):
            yield from (
                (f"{name}()", f"{key}?") for key in p.annotation.__args__[0].__annotations__
            )


def _names(owner, module):
    for name in module.__all__:
        yield owner, name
        thing, name = getattr(module, name), f"{owner}.{name}"
        if inspect.ismodule(thing):
            yield from _names(name, thing)
        elif inspect.isfunction(thing):
            yield from _arguments(name, thing)
        elif inspect.isclass(thing):
            inherited = {*dir(dict), *dir(ValueError), *dir(tuple)} - set(vars(thing))
            yield from ((name, part) for part in set(dir(thing)) - inherited if part[0] != "_")
            # The others are results, which the product builds and its users only read.
            if thing.__module__.startswith(DECLARED_IN):
                yield from _arguments(name, thing)


def _options():
    for name, command in commands().items():
        yield "$", name
        flags = (flag for parameter in command.params for flag in parameter.opts)
        yield from ((f"$ {name}", flag) for flag in flags if flag.startswith("-"))


def _keys(path, data):
    if isinstance(data, list):
        for item in data:
            yield from _keys(f"{path}[]", item)
    elif isinstance(data, dict) and not path.endswith(_FREE):
        for key, value in data.items():
            yield path, key
            yield from _keys(f"{path}.{key}", value)


def _json_keys():
    for name, command in RUNS.items():
        words = [word.format(stored=STORED) for word in shlex.split(command)]
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            main([*words, "--format", "json"])
        yield from _keys(f"json {name}", json.loads(out.getvalue()))


def present():
    return {*_names("bearingrate", bearingrate), *_options(), *_json_keys()}


def pinned():
    lines = (line.split(" = ") for line in PINNED.read_text(encoding="utf-8").splitlines())
    return {(owner, member) for owner, members in lines for member in members.split()}


if __name__ == "__main__":
    owners = groupby(sorted(pinned() | present()), lambda pair: pair[0])
    lines = (f"{owner} = {' '.join(member for _, member in pairs)}\n" for owner, pairs in owners)
    PINNED.write_text("".join(lines), encoding="utf-8")
