"""The same inputs give each release's columns, rows and numbers."""

import pytest

import santa_graphtool as santa
from tests.release import runs
from tests.release.comparing import assert_as_released, differences


@pytest.mark.parametrize("command", runs.TABLES)
def test_tables(command):
    assert_as_released(command, runs.result(command))


@pytest.mark.parametrize("command", runs.TEXTS)
def test_simulations(command):
    released = {runs.pinned(release, "texts")[command] for release in runs.RELEASES}
    assert released == {runs.run(command).stdout}


def test_every_pinned_command_is_run():
    for release in runs.RELEASES:
        names = runs.pinned(release, "tables")
        assert {name.partition(": ")[0] for name in names} <= set(runs.TABLES)
        assert set(runs.pinned(release, "cytoscape")) <= set(runs.FOR_CYTOSCAPE)


def check(frame, name):
    command = name.partition(": ")[0]
    columns = frame.astype(object).where(frame.notna(), None).to_dict("list")
    released = [table for each, table in runs.pinned_tables(command) if each == name]
    assert released
    assert [fault for table in released for fault in differences(columns, table, command)] == []


def test_python_gives_the_commands_numbers():
    network = santa.read_network(runs.INPUTS / "network.tsv", edge_score="score")
    distances = santa.compute_distances(network)
    genes, loose = (santa.read_weights(runs.INPUTS / name) for name in ("genes.txt", "loose.txt"))
    check(
        santa.knet(distances, loose, seed=3, permutations=500).to_frame(),
        "knet network.tsv loose.txt --edge-score score --seed 3 --permutations 500",
    )
    check(
        santa.knode(distances, genes, paths=True, top=15),
        "knode network.tsv genes.txt --edge-score score --paths --top 15",
    )
    check(
        santa.annotate(distances, santa.read_gene_sets(runs.INPUTS / "sets.gmt")),
        "annotate network.tsv sets.gmt --edge-score score",
    )


def test_python_gives_the_commands_modules_and_pairs():
    network = santa.read_network(runs.INPUTS / "network.tsv")
    genes, loose = (santa.read_weights(runs.INPUTS / name) for name in ("genes.txt", "loose.txt"))
    sets = santa.read_gene_sets(runs.INPUTS / "sets.gmt")
    found = santa.modules(network, genes, sets=sets)
    check(found.table, "modules network.tsv genes.txt --sets sets.gmt")
    check(found.genes, "modules network.tsv genes.txt --sets sets.gmt: genes")
    check(
        santa.study(network, genes, sets=sets).table, "study network.tsv genes.txt --sets sets.gmt"
    )
    check(
        santa.between(network, loose, sets, separation=True, proximity=True),
        "between network.tsv loose.txt sets.gmt --separation --proximity",
    )
