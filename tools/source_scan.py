"""Finds the declarations of findings and the templates of messages in the source."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
Template = str | tuple[str, str]
_FILLS_IN_TEMPLATES = "core/varioport/findings/_finding.py"
_FINDING_ARGUMENTS = ("code", "impact", "title", "detail")


class Call(NamedTuple):
    """A call of Message, Hint or FindingType, and the file that makes it."""

    name: str
    node: ast.Call
    path: Path

    @property
    def place(self) -> str:
        return f"{self.path.as_posix()}:{self.node.lineno}"

    def arguments(self) -> dict[str, ast.expr]:
        if self.name != "FindingType":
            return {"title": self.node.args[0]}
        named = {each.arg: each.value for each in self.node.keywords if each.arg}
        return dict(zip(_FINDING_ARGUMENTS, self.node.args, strict=False)) | named


class Declaration(NamedTuple):
    """What the source says of one type of finding."""

    code: str
    impact: str
    title: str
    place: str


@cache
def calls() -> list[Call]:
    found = []
    for path in sorted([*ROOT.glob("core/**/*.py"), *ROOT.glob("plugins/**/*.py")]):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = getattr(getattr(node, "func", None), "id", "")
            if isinstance(node, ast.Call) and name in (
                "FindingType",
                "Hint",
                "Message",
                "translatable",
            ):
                found.append(Call(name, node, path.relative_to(ROOT)))
    return found


def declarations() -> Iterator[Declaration]:
    for call in calls():
        if call.name == "FindingType":
            arguments = call.arguments()
            title = _literals(arguments["title"], call)[0]
            impact = ast.unparse(arguments["impact"]).removeprefix("Impact.").lower()
            code = str(_literals(arguments["code"], call)[0])
            yield Declaration(
                code, impact, title if isinstance(title, str) else title[1], call.place
            )


def templates() -> Iterator[tuple[Template, Path]]:
    """Each template and table heading, with its file. One that is not a literal is an error."""
    for call in calls():
        if call.path.as_posix() == _FILLS_IN_TEMPLATES:
            continue
        arguments = call.arguments()
        nodes = [arguments[key] for key in ("title", "detail") if key in arguments]
        if columns := arguments.get("columns"):
            nodes += _headings(columns, call)
        for node in nodes:
            yield from ((template, call.path) for template in _literals(node, call))


def _headings(node: ast.expr, call: Call) -> list[ast.expr]:
    match _resolved(node, call):
        case ast.Dict(keys=keys, values=values):
            groups = (
                _headings(v, call) if k is None else [v] for k, v in zip(keys, values, strict=True)
            )
            return [heading for group in groups for heading in group]
        case ast.BinOp(left=left, right=right):
            return _headings(left, call) + _headings(right, call)
    raise ValueError(f"{call.place}: the columns are not a literal")


def _literals(node: ast.expr, call: Call) -> list[Template]:
    if isinstance(node, ast.IfExp):
        return _literals(node.body, call) + _literals(node.orelse, call)
    try:
        return [ast.literal_eval(_resolved(node, call))]
    except ValueError:
        raise ValueError(f"{call.place}: the template is not a literal") from None


def _resolved(node: ast.expr, call: Call) -> ast.expr:
    """A name stands for the constant of that name in the same module."""
    if isinstance(node, ast.Name):
        for statement in ast.parse((ROOT / call.path).read_text("utf-8")).body:
            if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == node.id:
                return statement.value
    return node
