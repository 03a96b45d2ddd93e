"""Each package's `PUBLIC` lists, by module, the names that code outside it may import. "*" is a whole module."""

import ast
from functools import cache
from importlib import import_module

import pytest

from tools.releases.python_names import module_files

# Django finds what is in these by itself.
FOUND_BY_DJANGO = ("migrations", "management", "templatetags", "formats")
FILES = dict(module_files())
PACKAGES = [
    module
    for module, path in FILES.items()
    if path.name == "__init__.py" and not set(module.split(".")) & set(FOUND_BY_DJANGO)
]


def package_of(module):
    return max((package for package in PACKAGES if f"{module}.".startswith(f"{package}.")), key=len)


def imports_in(path):
    """As pairs of a module and a name. A module that is imported whole counts for each name that is taken from it."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    whole = {}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module in FILES:
            for alias in node.names:
                if f"{node.module}.{alias.name}" in FILES:
                    whole[alias.asname or alias.name] = f"{node.module}.{alias.name}"
                else:
                    yield node.module, alias.name
    for node in nodes:
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in whole:
            yield whole[node.value.id], node.attr


@cache
def used_from_outside():
    """By package, as pairs of a module and a name. What a package's own `__all__` lists needs no entry."""
    used = {package: set() for package in PACKAGES}
    for importer, path in FILES.items():
        for module, name in imports_in(path):
            package = package_of(module)
            is_inside = f"{importer}.".startswith(f"{package}.")
            is_in_all = module == package and name in getattr(import_module(package), "__all__", ())
            if not is_inside and not is_in_all:
                used[package].add((module.removeprefix(f"{package}."), name))
    return used


@pytest.mark.parametrize("package", PACKAGES)
def test_only_what_a_package_lists_is_imported_from_outside(package):
    own = import_module(package)
    assert hasattr(own, "PUBLIC") or hasattr(own, "__all__")
    public = {module: names.split() for module, names in getattr(own, "PUBLIC", {}).items()}
    used = sorted(used_from_outside()[package])
    assert [(module, name) for module, name in used if not {name, "*"} & set(public.get(module, ()))] == []
    for module, names in public.items():
        found = import_module(f"{package}.{module}")
        assert [name for name in names if name != "*" and (name[0] == "_" or not hasattr(found, name))] == []
