"""False discovery rates, parts, names and loci, on networks whose answer is known."""

import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.stats import fisher_exact

import santa_graphtool as santa
from santa_graphtool.analyses.modules import scan
from santa_graphtool.analyses.modules.names import MeasuredSets, name_of
from santa_graphtool.analyses.modules.parts import parts_of
from santa_graphtool.analyses.modules.significance import Chance
from santa_graphtool.distances.two_step import TwoStepKernel
from santa_graphtool.report.cells import column_text
from santa_graphtool.report.figures import all_figures

N = 600
FEW = {"permutations": 99, "threads": 1}


def ids(nodes):
    return [f"g{node:03}" for node in nodes]


def network_of(*cliques, edges=()):
    ring = [(i, (i + 1) % N) for i in range(N)]
    inside = [pair for each in cliques for pair in itertools.combinations(each, 2)]
    return santa.Network.from_arrays(ids(range(N)), [*ring, *inside, *edges])


def words(figure):
    return " ".join(word for text in figure.axes[0].texts for word in text.get_text().split())


@pytest.fixture(scope="module")
def complexes():
    """A hundred complexes of six."""
    return network_of(*(range(start, start + 6) for start in range(0, N, 6)))


@pytest.fixture(scope="module")
def screen(complexes):
    """One whole complex, half of each of six others, and lone hits."""
    halves = [start + i for start in range(30, 210, 30) for i in (1, 2, 3)]
    return ids([*range(6), *halves, *range(242, N, 24)])


@pytest.fixture(scope="module")
def found(complexes, screen):
    return santa.modules(complexes, screen, **FEW)


def test_fdr_is_the_null_cores_a_draw_over_the_rank_made_monotone():
    chance = Chance(9, maxima=[0.0] * 9, cores=[2, 2, 2, 3, 3, 5, 9])
    # By rank: 2/10 / 1, 2/10 / 2, 3/10 / 3 and 8/10 / 4.
    assert chance.fdr_of(np.array([2.0, 8, 4, 7])) == pytest.approx([0.2, 0.1, 0.1, 0.1])


def test_peeling_gives_what_searching_again_after_each_core_gives():
    network, rng = santa.simulate_example().network, np.random.default_rng(0)
    measured, weights = np.ones(800, dtype=bool), 1.0 * (rng.random(800) < 0.12)
    neighbours = scan.all_neighbours(TwoStepKernel(network), measured, 1)
    search = scan.Scan(neighbours, scan.Expectation(network.degree, measured))
    peeled, taken = search.peel(weights), ~measured
    assert len(peeled) > 3
    for score, core in peeled:
        again = search.best(weights, taken)
        assert (score, core.tolist()) == (again.score, again.core.tolist())
        taken[core] = True
    assert search.best(weights, taken).score < 1


def test_tables_keep_their_rule_and_people_are_shown_the_probable_modules(found):
    shown = found.all_modules
    assert (len(found.table), len(shown), found.genes["module"].max()) == (1, 7, 1)
    assert (shown["p_family"][1:] > 0.05).all()
    assert (shown["fdr"] <= 0.1).all()
    assert "1 module stands out" in found.verdict
    assert "6 more are probable, at a false discovery rate of 0.1" in found.verdict
    assert any("fdr=0.1 would add the 6 probable" in note for note in found.provenance["notes"])
    assert len(found.sections()[0].tables[0].table) == 7
    groups = found.node_results.table["module_name"].dropna().unique().tolist()
    assert groups == ["Module 1", *(f"Module {n} (probable)" for n in range(2, 8))]
    frames = [patch for patch in found.plot().axes[0].patches if patch.get_gid() is None]
    assert [frame.get_linestyle() == "-" for frame in frames] == [True, *[False] * 6]


def test_with_fdr_the_tables_hold_what_was_shown(complexes, screen, found):
    asked = santa.modules(complexes, screen, fdr=0.1, **FEW)
    pd.testing.assert_frame_equal(pd.DataFrame(asked.table), found.all_modules)
    assert asked.genes["module"].max() == 7
    assert not any("would add" in note for note in asked.provenance["notes"])
    assert "Cores with fdr ≤ 0.1 were reported" in santa.methods_text(asked)


def test_probable_modules_survive_saving(found, tmp_path):
    santa.write_table(found, tmp_path / "saved.json")
    opened = santa.Result.of(santa.read_result(tmp_path / "saved.json"))
    assert "Module 7 (probable)" in words(opened.plot())
    assert opened.node_results.table["module"].max() == 7


@pytest.mark.parametrize("level", [0, 10, "0.1", True, float("nan")])
def test_an_impossible_rate_is_refused(complexes, screen, level):
    with pytest.raises(santa.SantaError, match="above 0 and at most 1"):
        santa.modules(complexes, screen, fdr=level)


def test_a_p_family_that_no_draw_reached_is_shown_as_a_bound(found):
    assert "p_family ≤ 0.01)" in found.verdict
    assert [cell[0] for cell in column_text(found.all_modules, "p_family")] == ["<", *"0" * 6]


def test_with_no_module_the_best_candidate_is_named(complexes):
    result = santa.modules(complexes, ids([1, 2, *range(14, N, 18)]), **FEW)
    assert result.all_modules.empty
    assert "the best candidate (g001 and g002)" in result.verdict


def test_cliques_that_are_loosely_joined_are_parts_and_one_clique_is_not():
    groups = range(0, 50, 10), range(100, 140, 10), range(200, 230, 10)
    network = network_of(*groups, edges=[(0, 100), (10, 110), (120, 200)])
    core, kernel = np.concatenate(groups), TwoStepKernel(network)
    assert parts_of(kernel, core, np.append(core, 211)).tolist() == [*[1] * 5, *[2] * 4, *[3] * 4]
    clique = np.arange(0, 120, 10)
    assert set(parts_of(TwoStepKernel(network_of(clique)), clique, clique)) == {1}


def test_each_part_is_named_drawn_and_a_group_for_cytoscape():
    first, second = range(6), range(6, 12)
    bridges = [(i, i + 6) for i in range(N) if i % 12 < 4]
    sets = {"first": ids(first), "second": ids(second), "other": ids(range(300, 320))}
    network = network_of(*(range(start, start + 6) for start in range(0, N, 6)), edges=bridges)
    result = santa.modules(network, ids([*first, *second]), sets=sets, **FEW)
    assert result.table["parts"].tolist() == [2]
    parts = result.module_parts
    assert {row.term: sorted(row.core.split(";")) for row in parts.itertuples()} == {
        name: sets[name] for name in ("first", "second")
    }
    assert "Module 1 has 2 parts" in result.verdict
    assert "second all 6 of its genes" in words(result.plot())
    groups = set(result.node_results.table["module_name"])
    assert groups == {f"Module 1, part {row.part}: {row.term}" for row in parts.itertuples()}


def test_a_gene_with_no_signal_is_never_core_and_the_strongest_introduce_it(complexes):
    p = pd.Series(np.random.default_rng(0).uniform(0.2, 1, N), ids(range(N)))
    p.iloc[:6] = [1e-3, 1e-9, 0.06, 1e-5, 1e-7, 0.04]
    result = santa.modules(complexes, p, transform="neglog10", **FEW)
    roles = result.genes.set_index("node")["role"]
    assert roles[ids(range(6))].tolist() == ["core", "core", "suggested", "core", "core", "core"]
    assert "one around g001, g004, g003" in result.verdict
    none = santa.modules(complexes, p.clip(0.051), transform="neglog10", **FEW)
    assert "a core needs genes with p ≤ 0.05" in none.verdict


def named(network, core, sets, min_size=10):
    matched = santa.match_sets(network, {k: ids(v) for k, v in sets.items()}, min_size=3)
    return name_of(np.array(core), MeasuredSets(matched, np.ones(N, dtype=bool)), min_size)


def test_a_small_set_names_a_module_and_runners_up_differ(complexes):
    sets = {
        "exact": range(4),
        "variant": range(5),
        "pathway": range(30),
        "process": [1, 2, 3, *range(100, 110)],
        "weakest": range(90),
    }
    name = named(complexes, range(4), sets)
    assert (name.term, name.term_genes, name.term_size) == ("exact", 4, 4)
    assert name.other_terms == "pathway (4 of its 30 genes);process (3 of its 13 genes)"
    assert name.term_q == pytest.approx(5 * fisher_exact([[4, 0], [0, N - 4]], "greater")[1])


def test_a_term_that_covers_under_a_third_is_no_name(complexes):
    assert named(complexes, range(12), {"corner": range(4)}).term == "corner"
    assert named(complexes, range(13), {"corner": range(4)}).term == ""


def test_min_size_drops_a_set_that_the_core_holds_little_of(complexes):
    assert named(complexes, range(4), {"wide": range(30)}).term == "wide"
    assert named(complexes, range(4), {"wide": range(30)}, min_size=31).term == ""


def test_repeated_sets_compete(santa_cli, complexes, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(complexes.ids.to_numpy()[complexes.edges]).to_csv(
        "net.tsv", sep="\t", index=False, header=["source", "target"]
    )
    (tmp_path / "genes.txt").write_text("\n".join(ids([*range(6), *range(60, 66)])))
    for file, nodes in (("a.gmt", range(6)), ("b.gmt", range(60, 80))):
        (tmp_path / file).write_text("\t".join(["same id", f"set of {file}", *ids(nodes)]) + "\n")
    command = ["modules", "net.tsv", "genes.txt", "--permutations", 19, "-o", "out.json"]
    santa_cli(*command, "--sets", "a.gmt", "--sets", "b.gmt")
    table = santa.read_result("out.json")
    assert sorted(table["term_description"]) == ["set of a.gmt", "set of b.gmt"]
    assert {"a.gmt", "b.gmt"} <= {each["name"] for each in table.attrs["provenance"]["files"]}


@pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")
def test_a_locus_is_flagged_and_with_one_vote_is_no_module(complexes):
    positions = pd.DataFrame({"CHR": 1, "START": np.arange(N) * 5e6}, ids(range(N)))
    positions.iloc[:6, 1] = np.arange(6) * 1e5
    hits, options = ids([*range(6), *range(60, 66)]), {"positions": positions, **FEW}
    plain = santa.modules(complexes, hits, **options)
    assert sorted(plain.table["loci"]) == [1, 6]
    number = plain.table["module"][plain.table["loci"] == 1].item()
    assert f"Module {number} lies in one locus" in plain.verdict
    assert "one locus" in words(plain.plot())
    voted = santa.modules(complexes, hits, one_per_locus=True, **options)
    assert [sorted(core.split(";")) for core in voted.all_modules["core"]] == [hits[6:]]
    assert "allowing for loci" in voted.verdict
    assert "within 1 Mb" in santa.methods_text(voted)


def test_another_covariate_reuses_the_neighbours_and_is_in_the_methods(
    complexes, screen, found, monkeypatch
):
    monkeypatch.setattr(scan.Neighbours, "of", lambda *_: pytest.fail("found again"))
    length = pd.Series(np.arange(N) % 7, ids(range(N)), name="length")
    result = santa.modules(complexes, screen, match_on=["degree", length], **FEW)
    assert "expected from each gene's degree and length" in santa.methods_text(result)


def test_each_list_is_coloured_by_its_own_values(complexes):
    markers = pd.DataFrame(
        {
            "p_val_adj": 0.001,
            "avg_log2FC": [2.0] * 6 + [-2.0] * 6,
            "cluster": ["T"] * 6 + ["B"] * 6,
            "gene": ids(range(6)) * 2,
        }
    )
    result = santa.modules(
        complexes, markers, hits="p_val_adj<0.05", color_by="avg_log2FC", missing="zero", **FEW
    )
    figure = next(each.figure for each in all_figures(result) if each.name == "modules")
    boxes = [patch for patch in figure.axes[0].patches if patch.get_gid()]
    is_orange = [box.get_facecolor()[0] > box.get_facecolor()[2] for box in boxes]
    assert is_orange == ["T" in name for name in figure.genes.lists]
    assert sum(is_orange) == 6 < len(boxes)


def test_one_module_is_drawn_on_the_users_axes(found, tmp_path):
    figure = Figure(figsize=(5, 2))
    mine, panel = figure.subplots(1, 2)
    assert found.plot(tmp_path / "mine.png", module=2, ax=panel) is figure
    genes = {text.get_text() for text in panel.texts if text.get_gid()}
    assert genes == set(found.all_modules["members"][1].split(";"))
    assert not mine.texts
    areas = [each.get_window_extent() for each in (*panel.texts, panel.get_legend())]
    assert all(panel.bbox.contains(*a.min) and panel.bbox.contains(*a.max) for a in areas)
    with pytest.raises(santa.SantaError, match="Choose from 1 to 7"):
        found.plot(module=8)


def test_a_study_without_a_module_gives_the_ordinary_enrichment(complexes):
    spread, other = list(range(2, 362, 18)), list(range(380, 560, 18))
    sets = {"best": spread[:12], "much the same": [*spread[:14], 3, 4], "apart": other}
    sets |= {"none": range(590, 600), "tiny": spread[15:19]}
    hits = spread[:12] + spread[15:19] + other[:7]
    found = santa.study(
        complexes,
        ids(hits),
        sets={name: ids(nodes) for name, nodes in sets.items()},
        exclude=ids(range(570, N)),
        short_range=True,
        **FEW,
    )
    table = found.extras["enrichment"]
    assert table[["term", "hits", "size", "folded"]].to_numpy().tolist() == [
        ["best", 12, 12, "much the same"],
        ["apart", 7, 10, ""],
    ]
    assert table["p"][1] == pytest.approx(fisher_exact([[7, 3], [16, 544]], "greater")[1])
    assert "No module stands out" in found.verdict
    assert "'apart' (7 of its 10 genes" in found.verdict
    assert "Fisher's one-sided exact test (q ≤ 0.05)" in santa.methods_text(found)


def test_a_rate_that_the_draws_cannot_show_is_explained(complexes, screen):
    result = santa.modules(complexes, screen, fdr=0.001, **FEW)
    assert "No module reaches a false discovery rate of 0.001" in result.verdict
    assert "More `permutations=` may lower" in result.verdict


def test_crohns_module_is_named_for_interleukin_23(shared):
    human = shared / "data/human"
    diseases = santa.read_gene_sets(human / "menche2015-diseases.gmt")
    (genes,) = (genes for name, genes in diseases.items() if "crohn" in name.lower())
    network = santa.read_network(human / "cheng2019-interactome.tsv.gz")
    best = santa.modules(network, genes, sets=human / "reactome.gmt", **FEW).table.iloc[0]
    assert best["term_description"] == "Interleukin-23 signaling"
    assert (best["term_genes"], best["term_size"]) == (4, 9)
