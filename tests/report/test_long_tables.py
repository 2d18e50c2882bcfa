"""A long table is in the report once, compressed, and can still be searched, sorted and saved."""

import pandas as pd
import pytest

import santa_graphtool as santa


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    ids = ['a "quoted", name', "=SUM(A1)", *(f"g{i:04}" for i in range(2498))]
    ring = santa.Network.from_arrays(ids, [(i, (i + 1) % 2500) for i in range(2500)])
    lists = {"first": ids[1200:1204], "second": ids[700:704]}
    ranking = santa.knode(ring, lists, rank_by="walk", short_range=True, permutations=0)
    santa.write_report(ranking, path := tmp_path_factory.mktemp("long") / "ranking.html")
    return path, pd.DataFrame(ranking)


def test_rows_beyond_the_first_are_found_sorted_and_saved(browser, report):
    path, ranking = report
    assert "g2400" not in path.read_text()
    page = browser.new_page()
    page.goto(path.as_uri())
    table = page.locator("#table-1")
    assert table.locator(".count").inner_text() == "First 200 of 5,000 rows"

    def shown(name):
        place = table.locator("th").all_text_contents().index(name) + 1
        return table.locator(f".scroller td:nth-child({place})").all_text_contents()

    for gene in ("g2400", 'a "quoted", name', "=SUM(A1)"):
        table.locator("input[type=search]").fill(gene)
        table.locator(".count", has_text="2 rows").wait_for()
        rows = ranking[ranking["node"] == gene]
        assert shown("node")[:2] == [gene, gene]
        assert shown("rank")[:2] == [f"{rank:,}" for rank in rows["rank"]]
    table.locator("input[type=search]").fill("")
    for _ in range(2):
        table.locator("th", has_text="rank").click()
    assert shown("rank")[:3] == ["2,500", "2,500", "2,499"]
    with page.expect_download() as download:
        table.locator("a[download='knode.csv']").click()
    assert download.value.path().read_text() == santa.table_text(ranking, "csv")
    page.close()
