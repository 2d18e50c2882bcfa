"""Do correlated interaction profiles say more about function than single interactions?

GO terms on the two yeast networks of Costanzo et al. (Figures 2 and 6A, Table S1).
"""

import pandas as pd
from published import CONTRAST, TERM_SIZES, still_there, yeast_go, yeast_network
from study import BLUE, ORANGE, arguments, draw_contrast, panels, save, show

import santa_graphtool as santa

SHOWCASE = {"GO:0044451": ORANGE, "GO:0070011": BLUE}

options = arguments(__doc__, data=True, permutations=1000)
go = yeast_go(options.data)
correlation = santa.compute_distances(yeast_network(options.data, "costanzo.cor"))
raw = santa.compute_distances(yeast_network(options.data, "costanzo.raw"))

table = santa.compare(correlation, raw, go, permutations=options.permutations, **TERM_SIZES)
show("Most in favour of correlation (a) over raw (b)", table[CONTRAST.split()].head(10))

print()
for column in ("p_z", "p", "p_matched") if options.permutations else ("p_z",):
    a, b = table[f"{column}_a"], table[f"{column}_b"]
    strong = (a < 1e-8) | (b < 1e-8)
    tied = f" {n} are at the bound on both." if (n := (strong & (a == b)).sum()) else ""
    print(
        f"By {column}, {(strong & (a < b)).sum()} of the {strong.sum()} terms below 1e-8 are "
        f"stronger on the correlation network.{tied}"
    )
print(table.attrs["verdict"])

figure, (contrast, curves) = panels(2)
draw_contrast(contrast, table, "correlation", "raw", table.head(4))

rows = []
members = santa.match_sets(raw.network, go).members
for term in still_there(SHOWCASE, members):
    genes = raw.network.ids[members[term]]
    results = {
        name: santa.knet(distances, genes, name=term, permutations=options.permutations)
        for name, distances in (("raw", raw), ("correlation", correlation))
    }
    rows += [result.to_frame().assign(network=name) for name, result in results.items()]
    curve, colour = results["raw"].curve, SHOWCASE[term]
    curves.plot(curve["knet"], color=colour, label=f"{term}, {results['raw'].size} genes")
    curves.fill_between(
        curve.index, curve["null_low"], curve["null_high"], color=colour, alpha=0.15
    )
if rows:
    showcase = pd.concat(rows)[["name", "network", "size", "p_z", "p", "p_matched"]]
    show("The two terms of Figure 2", showcase)
    santa.write_table(showcase, options.output / "costanzo_terms.tsv")
    curves.legend(frameon=False, fontsize=7.5, loc="lower left", bbox_to_anchor=(0, 1))
curves.set(xlabel="distance bin, raw network", ylabel="Knet, and 95% of shuffles")
save(options.output, "costanzo", table, figure)
