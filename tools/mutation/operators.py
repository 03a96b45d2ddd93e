"""What mutmut lacks for guards: it takes none out, and it passes over properties and other decorated functions.

It has no interface for this, so these reach into the version that requirements.txt pins.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import libcst as cst
from libcst import matchers as m
from mutmut.mutation import file_mutation, mutators

_NARROWING = m.Call(func=m.Attribute(attr=m.Name("filter") | m.Name("exclude")))
_arrange = file_mutation.function_trampoline_arrangement
_skips = file_mutation.MutationVisitor._skip_node_and_children


def extend_mutmut() -> None:
    operators: Any = mutators.mutation_operators
    operators += [
        (cst.If, "guard", _never),
        (cst.Expr, "guard", _not_called),
        (cst.Call, "guard", _less_narrow),
    ]
    file_mutation.MutationVisitor._skip_node_and_children = _skips_unless_decorated  # type: ignore[method-assign]
    file_mutation.function_trampoline_arrangement = _arrange_with_decorators


def _never(node: cst.If) -> Iterator[cst.If]:
    """Each `if` is taken out, and so is each alternative of its `or`."""
    yield node.with_changes(test=cst.Name("False"))
    for rest in _without_one_alternative(node.test):
        yield node.with_changes(test=rest)


def _without_one_alternative(test: cst.BaseExpression) -> Iterator[cst.BaseExpression]:
    if not (isinstance(test, cst.BooleanOperation) and isinstance(test.operator, cst.Or)):
        return
    yield test.with_changes(right=cst.Name("False"))
    if m.matches(test.left, m.BooleanOperation(operator=m.Or())):
        for rest in _without_one_alternative(test.left):
            yield test.with_changes(left=rest)
    else:
        yield test.with_changes(left=cst.Name("False"))


def _not_called(node: cst.Expr) -> Iterator[cst.Pass]:
    """A call that stands alone, such as `user.require(right)`."""
    if isinstance(node.value, cst.Call):
        yield cst.Pass()


def _less_narrow(node: cst.Call) -> Iterator[cst.Call]:
    """A query loses one of its conditions."""
    if m.matches(node, _NARROWING):
        for dropped in node.args:
            yield node.with_changes(args=[argument for argument in node.args if argument is not dropped])


def _skips_unless_decorated(self: file_mutation.MutationVisitor, node: cst.CSTNode) -> bool:
    if isinstance(node, cst.FunctionDef) and node.decorators:
        return False
    return _skips(self, node)


def _arrange_with_decorators(function: cst.FunctionDef, mutants: Iterable[Any], class_name: str | None) -> Any:
    """Only the function that switches between the mutants keeps the decorators."""
    before, (switch, *copies), after, names = _arrange(function, mutants, class_name)
    needed = m.Decorator(m.Name("classmethod") | m.Name("staticmethod"))
    if not any(m.matches(decorator, needed) for decorator in function.decorators):
        copies = [copy.with_changes(decorators=[]) for copy in copies]
    return before, [switch, *copies], after, names
