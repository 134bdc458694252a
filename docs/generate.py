"""Write the files that are made from the declarations: `make docs`. A test holds them current."""

import json
from pathlib import Path

import bearingrate
from bearingrate._kernel.rules.supplied import formula_library
from bearingrate._report.document import Grid, Heading
from bearingrate._report.formats.markdown import markdown_text
from bearingrate._report.formulas import declaration as declared
from bearingrate._report.formulas.derivations import derivation_blocks

ROOT = Path(__file__).parent.parent
LEAD = """# Method reference

`make docs` writes this page from the declarations. `bearingrate explain ID` prints an entry with
its claims and published examples as well.
"""
RULES = """## Other rules

These make a life, or test a row in an audit. `explain` prints each in full, and a rule of your own
can take its place.
"""
OTHERS = """## Other formulas

These are the core's own. `explain` and `check` take their ids too.
"""


def entry(method: bearingrate.Method, earlier: list[bearingrate.Method]) -> str:
    shown = {each: other.id for other in reversed(earlier) for each in other.derivations}
    blocks = [
        declared.facts(method, ""),
        *declared.definition(method),
        *derivation_blocks(method, shown),
    ]
    parts = (
        f"**{block.text}**\n" if isinstance(block, Heading) else markdown_text([block])
        for block in blocks
    )
    return "\n".join([f"## {method.id}\n", f"{method.title}.\n", *parts])


def reference() -> str:
    installed = bearingrate.methods()
    methods = [each.method for each in installed if each.origin.name == "bearingrate"]
    rules = [each.rule for each in installed.rules if each.origin.name == "bearingrate"]
    index = "".join(f"- [{m.id}](#{m.id}): {m.title}\n" for m in methods)
    others = Grid(
        ["id", "formula", "source"],
        [(f.id, f.title, f.source) for f in formula_library().values()],
        "lll",
    )
    listed = [(r.id, declared.role_text(r), r.title, r.source) for r in rules]
    kinds = markdown_text([Grid(["id", "kind", "rule", "source"], listed, "llll")])
    entries = [entry(method, methods[:place]) for place, method in enumerate(methods)]
    return "\n".join([LEAD, index, *entries, RULES, kinds, OTHERS, markdown_text([others])])


def generated() -> dict[Path, str]:
    found = {ROOT / "docs/methods.md": reference()}
    for kind in ("spec", "method"):
        text = json.dumps(bearingrate.schema(kind), indent=1, ensure_ascii=False)
        found[ROOT / f"specs/schemas/{kind}.schema.json"] = text + "\n"
    return found


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8", newline="\n")
        print(f"wrote {path.relative_to(ROOT)}")
