"""The Cytoscape Web apps: a posted network in, and the client's actions out."""

import json
import re
import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import santa_graphtool as santa
from santa_graphtool import Analysis, GeneSets, SantaError
from santa_graphtool.data.catalogue import is_name
from santa_graphtool.framework.declaration import Declaration, find
from santa_graphtool.messages import Form, option, spelled_for
from santa_graphtool.report.page import page_html

from ...annotated import AnnotatedNetwork
from ...annotation import Annotation
from ...cx2 import Cx2
from ...expansion import Expansion, genes_in
from ...names import column_name
from ...open_network import pasted, request_on
from ...tables import NetworkTables
from .. import data_folder
from ..web_forms import EXPAND, SELECTION, SUBNETWORK, apps
from .task import ANALYSED, Outcome, Task
from .web_canvas import captioned

Action = dict[str, Any]

# When each node was last marked as selected. An app cannot unmark nodes that it is not sent.
_MARKED = column_name("marked_at", None)
# How many networks of gene sets a network has had, and on one of those, that network's name.
_TERM_NETWORKS, _TERMS_OF = ("__" + column_name(name, None) for name in ("set_networks", "sets_of"))
_PASTED_SET = "pasted set"
_OF_THE_APP = {
    *("file", "node_id", "column", "output", "select", "top", "terms", "canvas"),
    *("report", "report_url"),
}


def run(app: str, task: Task) -> Outcome:
    with spelled_for(Form(apps()[app].controls(task.request))):
        task.report(2, "Reading the network")
        document = json.loads(task.files[task.request["file"]].read_bytes())["data"]
        if app == SELECTION:
            return _mark(task, document)
        received = Cx2.parse(document)
        if parent := received.attributes.get(_TERMS_OF):
            raise SantaError(
                f"The nodes of this network are gene sets. Switch to {parent!r}, and run the app "
                "there."
            )
        tables = received.tables(node_id=task.request.get("node_id") or "name")
        if task.request.get("selected"):
            tables = _with_selection(tables)
        if app == EXPAND:
            return _expand(task, received, tables)
        return _show(task, app, received, tables)


def _show(task: Task, app: str, received: Cx2, tables: NetworkTables) -> Outcome:
    form, analysis = task.request, _analyse(task, find(str(apps()[app].analysis)), tables)
    annotation, keys = Annotation.of(analysis), tables.keys
    if annotation.terms is not None:
        # The client prints every list in full, and the report holds the same table.
        about = annotation.network_columns.items()
        single = {name: each for name, each in about if not isinstance(each.value, list)}
        annotation = replace(annotation, network_columns=single)
    if form.get("report") in ("open", "link"):
        task.report(ANALYSED, "Drawing the report")
        _write_report(analysis, task.folder / data_folder.REPORT)
    task.report((ANALYSED + 100) // 2, "Colouring the network")
    link, output = form.get("report_url"), form.get("output", "update")
    best = annotation.top(form.get("top"), keys)

    if app == SUBNETWORK:
        chosen = {node: keys[node] for node in best}
        part = received.subnetwork(chosen.values(), f"{tables.name}: SANTA top {len(best)}")
        shown = part.annotated(annotation.among(best), chosen, report=link)
        shown = captioned(shown, annotation.among(best), chosen, form)
        return _answer(task, [_action("addNetworks", [shown.document()])], annotation.verdict)

    shown = received.annotated(annotation, keys, coloured=output != "tables", report=link)
    shown = captioned(shown, annotation, keys, form)
    actions, added, terms = [], [], []
    # A job from before the form had this field gets what it would have got.
    if annotation.terms is not None and form.get("terms", True):
        number = int(received.attributes.get(_TERM_NETWORKS, 0)) + 1
        shown = shown.having(_TERM_NETWORKS, number)
        sets = AnnotatedNetwork.of_terms(annotation.terms, tables.name)
        sets = replace(sets, name=sets.name + f" ({number})" * (number > 1))
        of_sets = captioned(Cx2.of(sets, report=link), annotation.terms.annotation, sets.ids, form)
        terms.append(of_sets.having(_TERMS_OF, tables.name))
    if output == "tables":
        actions.append(_action("updateTables", _node_table(received, annotation, keys)))
    if output == "copy" or _is_hierarchy(received):
        # No selection: it could fall on the original, which is current until the copy opens.
        added.append(shown.named(f"{tables.name}: SANTA {analysis.kind}"))
    else:
        actions.append(_action("updateNetwork", shown.document()))
        if form.get("select"):
            selection = {"nodes": [keys[node] for node in best], "edges": []}
            actions.append(_action("updateSelection", selection))
    if added := added + terms:
        actions.append(_action("addNetworks", [each.document() for each in added]))
    return _answer(task, actions, annotation.verdict)


def _write_report(analysis: Analysis, path: Path) -> None:
    """It opens with any test that the verdict on the network opens with."""
    nodes = analysis.node_results
    beside = nodes.beside.values() if nodes else ()
    html = page_html(analysis, [each for each in beside if each.tests])
    path.write_bytes(html.encode("utf-8", "backslashreplace"))


def _analyse(task: Task, declaration: Declaration, tables: NetworkTables) -> Analysis:
    form = task.request
    values = {k: v for k, v in form.items() if k not in _OF_THE_APP}
    values["threads"] = task.threads
    if declaration.takes("weights"):
        values |= _genes(form)
    if "sets" in form:
        values["sets"] = _sets(form["sets"], declaration, tables)
        if getattr(values["sets"], "origin", "") == f"the {_PASTED_SET}":
            # The limits are there to choose among a collection's sets.
            values |= {"min_size": 2, "max_size": len(tables.keys)}
    for each in declaration.options:
        if each.multiple and isinstance(values.get(each.keyword), str):
            values[each.keyword] = tuple(re.split(r"\s*,\s*", values[each.keyword].strip()))
    return request_on(tables, declaration, values, check_network=task.check_network).perform()


def _genes(form: Mapping[str, Any]) -> dict[str, Any]:
    """The form remembers every field, and no column can be unchosen: so the first source wins."""
    unused = {"genes": None, "hits": (), "columns": (), "transform": None, "where": ()}
    if form.get("selected"):
        return unused
    if form.get("genes"):
        return unused | {"genes": form["genes"]}
    rules, where = (
        tuple(filter(None, re.split(r"\s*&+\s*", (form.get(name) or "").strip())))
        for name in ("hits", "where")
    )
    # "none" is what the form sends untouched, so it must not count as the user's own choice.
    transform = None if form.get("transform") in ("none", None) else form["transform"]
    columns = () if "column" not in form or (rules and not transform) else (form["column"],)
    return unused | {"hits": rules, "columns": columns, "transform": transform, "where": where}


def _sets(text: str | None, declaration: Declaration, tables: NetworkTables) -> Any:
    """A name from the catalogue, a node column or a pasted list, and never a path."""
    if text is None:
        if declaration.takes("sets"):
            raise SantaError(
                f"Fill in {option('sets')}: a name such as go:human, a node column, or genes."
            )
        return None
    if is_name(text := text.strip()):
        return santa.read_gene_sets(text)
    genes = pasted(text, tables)
    if len(genes) > 1 and text.lower() not in map(str.lower, tables.nodes.columns):
        return GeneSets({_PASTED_SET: tuple(genes)}, origin=f"the {_PASTED_SET}")
    return tables.sets_in(text)


def _expand(task: Task, received: Cx2, tables: NetworkTables) -> Outcome:
    form = task.request
    if not is_name(name := form["source"].strip()):
        raise SantaError(
            f"{option('source')} must be a name such as string:human, not {name[:40]!r}."
        )
    genes = genes_in(tables, {**_genes(form), "selected": form["selected"]})
    source = santa.read_network(name)
    task.check_network(source)
    sampling = {key: form[key] for key in ("top", "permutations", "seed")}
    found = Expansion.of(tables, source, genes, threads=task.threads, **sampling)
    larger, keys = received.expanded(found, tables.keys)
    shown = captioned(larger.annotated(found.annotation, keys), found.annotation, dict(keys), form)
    action = _action("updateNetwork", shown.document())
    if _is_hierarchy(received):
        action = _action("addNetworks", [shown.named(f"{tables.name}: SANTA expand").document()])
    return _answer(task, [action], found.annotation.verdict)


def _mark(task: Task, document: list[Any]) -> Outcome:
    # A selected edge may come without its ends.
    parts = [each for each in document if not (isinstance(each, dict) and "edges" in each)]
    nodes = Cx2.parse(parts).nodes
    if not nodes:
        raise SantaError("No node is selected. Select your genes, and run this again.")
    latest = max((v for node in nodes if type(v := node["v"].get(_MARKED)) is float), default=0.0)
    now = max(time.time(), latest + 1)
    rows = {node["id"]: {_MARKED: now} for node in nodes}
    table = {"id": "node", "columns": [{"id": _MARKED, "type": "double"}], "rows": rows}
    return _answer(task, [_action("updateTables", table)], f"Marked {len(nodes):,} nodes.")


def _with_selection(tables: NetworkTables) -> NetworkTables:
    marks = tables.nodes.get(_MARKED)
    if marks is None or marks.dtype.kind != "f" or marks.isna().all():
        raise SantaError(
            "No selection is marked on this network. Select your genes and run “SANTA: mark the "
            f"selection”, or untick {option('selected')}."
        )
    return replace(tables, nodes=tables.nodes.assign(selected=marks == marks.max()))


def _is_hierarchy(network: Cx2) -> bool:
    """The client refuses to update these in place."""
    return any(name.startswith("HCX::") for name in network.attributes)


def _node_table(received: Cx2, annotation: Annotation, keys: Mapping[str, int]) -> dict[str, Any]:
    columns, theirs = annotation.node_columns, received.types["nodes"]
    earlier = [name for name in theirs if annotation.replaces(name, received.attributes)]
    types = {name: theirs[name] for name in earlier} | {k: c.type for k, c in columns.items()}
    # A cell that is left out keeps its old value, so an earlier run's must be blanked.
    rows = {
        node["id"]: {name: None for name in earlier if name in node["v"]} for node in received.nodes
    }
    for name, column in columns.items():
        for node, value in column.values.items():
            rows[keys[node]][name] = value
    declared = [{"id": name, "type": type} for name, type in types.items()]
    return {"id": "node", "columns": declared, "rows": rows}


def _action(name: str, data: Any) -> Action:
    return {"action": name, "data": data}


def _answer(task: Task, actions: list[Action], message: str) -> Outcome:
    text = json.dumps(actions, allow_nan=False, separators=(",", ":"))
    (task.folder / data_folder.WEB_ACTIONS).write_text(text, encoding="ascii")
    return Outcome(message, {"has_report": (task.folder / data_folder.REPORT).exists()})
