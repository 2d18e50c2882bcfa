"""A finished map as arrays for drawing, and as columns for Cytoscape."""

import numpy as np
import pandas as pd

from ...framework.result import NodeResults, Result
from ...report.layout import spacing
from ...report.palette import group_colours
from .naming import region_names
from .overlay import passing

UNNAMED = "in a region that no gene set names, or in none"


class Regions:
    """From the result's side tables, so it is whole even if the main table has been filtered."""

    def __init__(self, result: Result) -> None:
        genes = result.side_table("genes")
        self.of_nodes = genes["region"].fillna(0).to_numpy(dtype=int)
        self.points = genes[["x", "y"]].to_numpy(dtype=float)
        self.numbers = range(1, int(self.of_nodes.max()) + 1)
        self.names = region_names(result.side_table("terms"))
        self.colours = group_colours(self.points, self.of_nodes, list(self.names))
        """Only the named regions have one."""

    def title(self, region: int) -> str:
        return f"{region}. {self.names.get(region, 'unnamed')}"


def node_results(result: Result) -> NodeResults:
    regions, ids = Regions(result), result.network.ids
    numbers = pd.Series(regions.of_nodes, ids)
    titles = {region: regions.title(region) for region in regions.names}
    table = pd.DataFrame(
        {"region": numbers.astype("Int64").mask(numbers == 0), "region_name": numbers.map(titles)}
    )
    if (overlay := result.extras.get("overlay")) is not None:
        first = result.weights[0]
        q = overlay[overlay["name"] == first.name].set_index("region")["q_matched"]
        lists = passing(overlay).groupby("region")["name"].agg("; ".join)
        table = table.assign(hit=first.hits, weight=first.to_series())
        table = table.assign(region_q_matched=numbers.map(q), enriched_in=numbers.map(lists))
    # Cytoscape knows the positions in a file, but not those in node columns.
    drawing, layout = result.network.drawing, result.provenance["parameters"]["layout"]
    is_known = layout != "by region" and drawing is not None and drawing.points is not None
    return NodeResults(
        table.iloc[np.lexsort((-result.network.degree, numbers, numbers == 0))],
        group="region_name",
        marked=None if overlay is None else "hit",
        marked_means=f"a hit of {result.weights[0].name}" if result.weights else "",
        grey_means=UNNAMED,
        about={"regions": len(regions.numbers), "regions_named": len(titles)},
        colours={titles[region]: colour for region, colour in regions.colours.items()},
        points=None if is_known else regions.points * (1.3 / spacing(regions.points)),
        labels_groups=True,
    )
