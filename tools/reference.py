"""Writes the generated pages of the manual: `python -m tools.reference`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import griffe

from tools.source_scan import ROOT, declarations

_GENERATED = "<!-- Generated from the source by `python -m tools.reference`. Do not edit. -->"
_IMPACTS = {
    "failure": ("Errors", "The job stops, and its outcome is `failed`."),
    "skipped": ("Left out", "Something that matters is missing. The outcome is `attention`."),
    "altered": ("Guessed or changed", "Check the result. The outcome is `attention`."),
    "caution": ("Risks and remaining steps", "Nothing was changed. The outcome is `attention`."),
    "unsupported": ("What the sink can never hold", "It is stated. The outcome stays `done`."),
    "chosen": ("Left out by your choice", "These are stated, and the outcome stays `done`."),
    "minor": ("Minor changes", "These cannot alter a pilot's decision. The outcome stays `done`."),
    "notice": ("Notices", "These are worth knowing. The outcome stays `done`."),
    "note": ("Notes", "These ask nothing of you, and only `--verbose` shows them."),
    "done": ("What was done", "These make the first part of a verdict."),
}
_LINE_WIDTH = 96


def codes_page() -> str:
    lines = [_GENERATED, "", "# Codes of findings", ""]
    lines += ["Each finding and error has one of these codes. A code keeps its meaning in later"]
    lines += ["releases, but its words may change. [Results](results.md) explains the verdict."]
    declared = sorted(declarations())
    for impact, (heading, meaning) in _IMPACTS.items():
        lines += ["", f"## {heading}", "", meaning, "", "| Code | Message |", "| --- | --- |"]
        lines += [f"| `{d.code}` | {_as_cell(d.title)} |" for d in declared if d.impact == impact]
    return "\n".join([*lines, ""])


def _as_cell(template: str) -> str:
    escaped = re.sub(r"([|*<\[])", r"\\\1", " ".join(template.split()))
    return re.sub(r"\{(\w+)[^{}]*\}", r"*\1*", escaped)


def public_modules() -> Iterator[Any]:
    """The modules of the core that have an `__all__` and no private name in their path."""
    waiting: list[Any] = [
        griffe.load("varioport", search_paths=[ROOT / "core"], allow_inspection=False)
    ]
    while waiting:
        module = waiting.pop(0)
        if module.exports and module.name != "errors":  # `varioport` has the same names
            yield module
        children = (
            each for each in module.members.values() if not each.is_alias and each.is_module
        )
        waiting[:0] = sorted(
            (each for each in children if each.name[0] != "_"), key=lambda m: m.name
        )


def public_names(module: Any) -> Iterator[tuple[str, Any]]:
    for name in map(str, module.exports):
        member = module.members[name]
        yield name, member.final_target if member.is_alias else member


def api_pages() -> dict[str, str]:
    """A page for each part of the API. A name is described where it is first exported."""
    pages: dict[str, list[str]] = {}
    seen = set()
    for module in public_modules():
        part = [*module.path.split("."), "varioport"][1]
        lines = pages.setdefault(part, [_GENERATED, "", f"# API reference: {part}"])
        lines += ["", f"## `{module.path}`", "", _docstring(module)]
        for name, target in public_names(module):
            if target.path not in seen:
                seen.add(target.path)
                lines += ["", f"### `{name}`", "", *_description(name, target)]
    index = [_GENERATED, "", "# API reference", "", "These pages list every public name.", ""]
    pages["index"] = index + [f"- [{part}]({part}.md)" for part in pages]
    return {f"api/{part}.md": "\n".join([*lines, ""]) for part, lines in pages.items()}


def _description(name: str, target: Any) -> list[str]:
    if target.is_function:
        return ["```text", _signature(name, target), "```", "", _docstring(target)]
    if not target.is_class:
        value = str(target.value)
        return [_docstring(target) or (f"`{value}`" if len(value) < 80 else "A constant.")]
    members = {k: v.final_target if v.is_alias else v for k, v in target.all_members.items()}
    shown = {key: value for key, value in members.items() if not key.startswith("_")}
    bases = ", ".join(str(base) for base in target.bases if not str(base).startswith("_"))
    head = [f"class {name}({bases})" if bases else f"class {name}"]
    if (init := members.get("__init__")) and init.lineno and init.is_function:
        head = [_signature(name, init).partition(" -> ")[0]]
    else:
        fields = [v for v in shown.values() if v.is_attribute and not _is_property(v)]
        parameters = init.parameters if init and init.is_function else ()
        by_keyword = {each.name for each in parameters if each.kind.value == "keyword-only"}
        head += [f"    {_field(each)}" for each in fields if each.name not in by_keyword]
        head += ["    # Only by keyword:"] if by_keyword else []
        head += [f"    {_field(each)}" for each in fields if each.name in by_keyword]
    lines = ["```text", *head, "```", "", _docstring(target)]
    callables = [(k, v) for k, v in shown.items() if v.is_function or _is_property(v)]
    for key, member in callables:
        title = _signature(key, member, wrap=False) if member.is_function else _field(member)
        lines += ["", f"- `{title}`<br>{' '.join(_docstring(member).split())}".removesuffix("<br>")]
    return lines


def _is_property(member: Any) -> bool:
    return "property" in member.labels


def _field(member: Any) -> str:
    annotation = f": {member.annotation}" if member.annotation else ""
    is_plain = member.value is not None and not str(member.value).startswith("field(")
    return f"{member.name}{annotation}{f' = {member.value}' if is_plain else ''}"


def _signature(name: str, function: Any, *, wrap: bool = True) -> str:
    parts: list[str] = []
    for each in function.parameters:
        stars = {"variadic positional": "*", "variadic keyword": "**"}.get(each.kind.value, "")
        if each.kind.value == "keyword-only" and not any(part[0] == "*" for part in parts):
            parts.append("*")
        if each.name not in ("self", "cls"):
            annotation = f": {each.annotation}" if each.annotation else ""
            default = f" = {each.default}" if each.default is not None and not stars else ""
            parts.append(f"{stars}{each.name}{annotation}{default}")
    result = f" -> {function.returns}" if function.returns else ""
    if len(line := f"{name}({', '.join(parts)}){result}") <= _LINE_WIDTH or not wrap:
        return line
    return "\n".join([f"{name}(", *(f"    {part}," for part in parts), f"){result}"])


def _docstring(target: Any) -> str:
    return str(target.docstring.value) if target.docstring else ""


def pages() -> dict[Path, str]:
    """The path and the text of each generated page."""
    texts = {"codes.md": codes_page(), **api_pages()}
    return {ROOT / "docs" / name: text for name, text in texts.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8", newline="\n")
