"""Describes the installed product's interfaces as flat tables of JSON values.

`record.py` saves these descriptions from a release, and the tests make them again from today's
code. So this file uses only the last release's public interfaces.
"""

import inspect
import json

import click

import cytoscape_bridge
import santa_graphtool
from tests.service.running import RunningService

# The other classes are only returned: their attributes are promised, and not their constructors.
BUILT_BY_USERS = {"Cytoscape", "GeneSets"}
WEB_APPS = [
    *("rank", "module", "expand", "selection", "study", "knet", "modules", "knode"),
    *("between", "annotate", "calibrate", "compactness", "validate"),
]


def python_names():
    """Each public name and member, with its arguments if it can be called."""
    names = {}
    for package in (santa_graphtool, cytoscape_bridge):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            if not inspect.isclass(value):
                names[path] = _arguments(value) if callable(value) else None
                continue
            names[path] = _arguments(value) if name in BUILT_BY_USERS else None
            for member in _members(value):
                found = getattr(value, member, None)
                is_method = inspect.isfunction(found) or inspect.ismethod(found)
                names[f"{path}.{member}"] = _arguments(found) if is_method else None
    return names


def _members(kind):
    ours = [c for c in kind.__mro__ if c.__module__.startswith(("santa_", "cytoscape_"))]
    names = {name for each in ours for name in (*vars(each), *inspect.get_annotations(each))}
    return sorted(name for name in names if not name.startswith("_"))


def _arguments(function):
    described = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            described["*" if each.kind is each.VAR_POSITIONAL else "**"] = {}
            continue
        facts = (
            {"required": True} if each.default is each.empty else {"default": repr(each.default)}
        )
        if each.kind is not each.KEYWORD_ONLY:
            facts["position"] = position
        described[each.name] = facts
    return described


def commands(command, path="santa"):
    """Each command's arguments by position, and its options by flag."""
    context, described = click.Context(command), {}
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    for position, each in enumerate(arguments):
        described[f"argument {position + 1}"] = _option(each, context)
    for each in command.params:
        if isinstance(each, click.Option):
            described |= dict.fromkeys([*each.opts, *each.secondary_opts], _option(each, context))
    found = {path: described}
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        found |= commands(command.get_command(context, name), f"{path} {name}")
    return found


def _option(option, context):
    default = option.get_default(context, call=False)
    if isinstance(default, list | tuple) and len(default) == 1:
        (default,) = default
    facts = {
        "required": option.required,
        "flag": getattr(option, "is_flag", False),
        "repeats": option.multiple or option.nargs == -1,
        "choices": [str(each) for each in getattr(option.type, "choices", ())],
    }
    facts = {name: fact for name, fact in facts.items() if fact}
    # A default path depends on the machine.
    is_plain = type(default) in (str, int, float) and not isinstance(option.type, click.Path)
    return facts | ({"default": default} if is_plain else {})


def routes(data_dir):
    """Each route's request and response fields, and each Cytoscape Web app's form."""
    with RunningService(data_dir, "--workers", 1) as service:
        document = service.get("/api/v1/openapi.json").json()
        forms = {app: service.get(f"/apps/{app}").json()["parameters"] for app in WEB_APPS}
    described = {
        f"{method.upper()} {path}": _operation(operation, document["components"])
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
        if method != "parameters"
    }
    for app, form in forms.items():
        described[f"POST /apps/{app}"] = {
            each["displayName"].split(" (")[0]: {"choices": each.get("valueList", [])}
            for each in form
        }
    return described


def _operation(operation, components):
    def resolved(node):
        while "$ref" in node or len(node.get("allOf", ())) == 1:
            if "$ref" in node:
                kind, name = node["$ref"].split("/")[-2:]
                node = components[kind][name]
            else:
                node = node["allOf"][0]
        return node

    def fields(schema, path, required=False):
        schema = resolved(schema)
        items = resolved(schema.get("items", {}))
        facts = {
            "required": required and path.startswith("request"),
            "choices": schema.get("enum") or items.get("enum"),
            # A list may be offered beside a single value, so requests' types are tried in jobs.
            "type": path.startswith("response") and schema.get("type"),
        }
        yield path, {name: fact for name, fact in facts.items() if fact}
        for name, inner in (schema.get("properties") or items.get("properties") or {}).items():
            yield from fields(inner, f"{path}.{name}", name in schema.get("required", ()))

    described = {}
    for each in operation.get("parameters", ()):
        described |= fields(each["schema"], f"request query.{each['name']}", each.get("required"))
    bodies = {f"response {code}": body for code, body in operation["responses"].items()}
    for path, body in {"request": operation.get("requestBody", {}), **bodies}.items():
        for media, content in resolved(body).get("content", {}).items():
            described |= fields(content.get("schema", {}), f"{path} {media}")
    return described


def cytoscape_columns(cx2_path):
    """The type of each column that a CX2 file gives its nodes, its edges and its network."""
    aspects = {k: v for aspect in json.loads(cx2_path.read_text()) for k, v in aspect.items()}
    (declared,) = aspects["attributeDeclarations"]
    return {
        f"{table} {name}": {"type": column["d"]}
        for table in ("nodes", "edges", "networkAttributes")
        for name, column in declared.get(table, {}).items()
        if name.startswith("santa::")
    }
