"""A whole analysis in one file, as another package would add it: the hits next to each node."""

from santa_graphtool.framework.declaration import Declaration, Option, SideTable
from santa_graphtool.framework.options import NETWORK, WEIGHTS


def count_neighbours(network, weights, *, at_least):
    import pandas as pd

    from santa_graphtool.framework.context import Context, Sampling
    from santa_graphtool.framework.result import Result

    context = Context(network, Sampling())
    context.read_lists(weights)
    network, hits = context.network, context.lists[0].hits
    counts = (network.adjacency() @ hits).astype(int)
    table = pd.DataFrame({"node": network.ids, "hit_neighbours": counts, "hit": hits})
    table = table[counts >= at_least].sort_values("hit_neighbours", ascending=False, kind="stable")
    verdict = f"{len(table)} nodes touch {at_least} hits or more."
    extras = {"tally": table["hit"].value_counts().reset_index()}
    return Result.made("toy", context, table, verdict, {"at_least": at_least}, extras=extras)


def node_results(result):
    from santa_graphtool.framework.result import NodeResults

    return NodeResults(result.table.set_index("node"), score="hit_neighbours", marked="hit")


DECLARATION = Declaration(
    name="toy",
    question="Which genes touch the hits?",
    help="Count each node's neighbours among the hits.",
    inputs=(NETWORK, WEIGHTS),
    options=(Option("at_least", "Keep nodes with this many.", int, 1, minimum=1),),
    function=count_neighbours,
    run=lambda request: request.call(request.network, request.weights[0]),
    main_columns="node hit_neighbours",
    meanings={"hit_neighbours": "How many hits share an edge with the node."},
    side_tables=(SideTable("tally", option="tally"),),
    methods=lambda analysis: ["Each node's adjacent hits were counted."],
    in_cytoscape=True,
    node_results=node_results,
)
