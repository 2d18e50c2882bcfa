"""Every analysis's report, written by its command and opened in Chromium."""

import json
import shlex
from contextlib import contextmanager

import pandas as pd
import pytest

import santa_graphtool as santa

FIGURES = {
    "study": ["knet", "modules", "candidates"],
    "knet": ["knet", "module"],
    "knode": ["module"],
    "compactness": ["compactness", "knet", "module"],
    "annotate": ["sets", "nulls", "knet", "module"],
    "compare": ["comparison", "comparison-short-range", "map", "knet", "module"],
    "validate": ["recovery"],
    "calibrate": ["calibration", "power"],
}


@pytest.fixture(scope="module")
def open_report(browser, santa_cli, arguments, study, tmp_path_factory):
    """Gives the page and its table, and fails on any error, dialog or outside request."""
    folder = tmp_path_factory.mktemp("reports")
    # validate's and calibrate's pages name no gene, so the network's file carries the markup.
    network = folder / "<script>.tsv"
    network.write_bytes((study / "my network.tsv").read_bytes())

    @contextmanager
    def open_(kind):
        report, saved = folder / f"{kind}.html", folder / f"{kind}.json"
        if not report.exists():
            inputs = [] if kind == "demo" else [network, *arguments[kind][2:], "-o", saved]
            santa_cli(kind, *inputs, "--report", report)
        trouble = []
        page = browser.new_page(offline=True)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url == report.as_uri() or trouble.append(r.url))
        page.goto(report.as_uri())
        yield page, santa.read_result(saved) if saved.exists() else None
        page.close()
        assert trouble == []

    return open_


def column(page, name):
    position = page.locator("#table-1 th").all_text_contents().index(name) + 1
    return page.locator(f"#table-1 td:nth-child({position})").all_text_contents()


@pytest.mark.parametrize("kind", FIGURES)
def test_each_report_is_whole_and_keeps_names_as_text(open_report, kind, awkward):
    with open_report(kind) as (page, table):
        provenance = table.attrs["provenance"]
        assert page.locator("#verdict p").all_inner_texts() == table.attrs["verdict"].split("\n")
        links = page.locator("figure a[download$='.svg']").all()
        assert [link.get_attribute("download")[:-4] for link in links] == FIGURES[kind]
        assert all(svg.bounding_box()["height"] > 80 for svg in page.locator("figure svg").all())
        rows = page.locator(".analysis").last.locator(".result").first.locator("tbody tr")
        assert rows.count() == min(len(table), 200)
        assert "240 nodes" in page.inner_text("#methods")
        assert "PLoS Comput Biol" in page.inner_text("#methods")
        assert shlex.split(page.inner_text("#command"))[:2] == ["santa", kind]
        assert all(file["sha256"] in page.inner_text("#provenance") for file in provenance["files"])

        assert "<script>" in page.inner_text("#inputs")
        assert page.locator("script:not([type='application/json']), b").count() == 1
        if kind not in ("validate", "calibrate"):
            assert set(awkward) <= set(page.locator("figure text").all_text_contents())
        drawn = page.locator(".gene").all_text_contents()
        assert {name.strip() for name in drawn} == set(page.locator(".gene-link").all_inner_texts())
        page.set_viewport_size({"width": 390, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_demo_ends_with_a_report(open_report, accessibility_faults):
    with open_report("demo") as (page, _):
        assert page.locator("figure svg").count() == len(FIGURES["study"])
        assert "These data are simulated" in page.inner_text("header")
        assert page.inner_text("#methods p").startswith("The data were simulated.")
        assert "2 modules stand out" in page.inner_text("#verdict")
        assert page.inner_text("#command") == "santa demo"
        for search in page.get_by_placeholder("Filter rows").all():
            search.fill("G07")  # The checker is slow on hundreds of rows.
        assert accessibility_faults(page) == []


def test_sorting_and_filtering_use_every_row_and_the_unrounded_values(open_report, awkward):
    with open_report("knode") as (page, table):
        assert set(awkward) <= set(column(page, "node"))
        for ascending in (True, False):
            page.get_by_role("button", name="score").click()
            wanted = table.sort_values(["score", "rank"], ascending=[ascending, True])["node"]
            assert column(page, "node") == wanted.tolist()[:200]
        page.get_by_role("button", name="Show more").click()
        assert column(page, "node") == wanted.tolist()
        page.locator("#table-1").get_by_role("searchbox").fill(wanted.iloc[-1].lower())
        assert column(page, "node") == [wanted.iloc[-1]]
        minor = page.locator("#table-1 th", has_text="p_matched_error")
        assert minor.is_hidden()
        page.locator("#table-1").get_by_role("checkbox").check()
        assert minor.is_visible()


def test_figures_table_and_provenance_can_be_saved_from_the_page(open_report):
    with open_report("knet") as (page, table):

        def saved(name):
            with page.expect_download() as download:
                page.click(f"a[download='{name}']")
            return download.value.path()

        for name, start in (("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")):
            assert saved(f"knet.{name}").read_bytes().startswith(start)
        rows = pd.read_csv(saved("knet.csv"), float_precision="round_trip")
        assert rows["auk"].tolist() == table["auk"].tolist()
        assert json.loads(saved("provenance.json").read_text()) == table.attrs["provenance"]


@pytest.mark.parametrize(
    ("kind", "test"), [("annotate", "q_module"), ("compare", "q_change_module")]
)
def test_the_table_and_the_figures_lead_with_one_set_and_the_verdicts_test(open_report, kind, test):
    with open_report(kind) as (page, _):
        first = column(page, "name")[0]
        assert f"subnetwork of “{first}”" in page.locator("figcaption").last.inner_text()
        assert repr(first) in page.inner_text("#verdict")
        assert test in page.locator("#table-1 th").all_text_contents()[:4]


def test_a_filter_finds_a_folded_set_and_shows_where(browser, study, tmp_path):
    genes = (study / "genes.txt").read_text().split()
    lines = [["GO:1", "response to stress", *genes, "G010"], ["GO:2", "DNA repair", *genes]]
    lines += [
        [f"GO:1{i:02}", f"other {i}", *(f"G{20 + i + 13 * k:03}" for k in range(10))]
        for i in range(12)
    ]
    (tmp_path / "go.gmt").write_text("".join("\t".join(line) + "\n" for line in lines))
    network = santa.read_network(study / "my network.tsv")
    table = santa.annotate(
        network,
        santa.read_gene_sets(tmp_path / "go.gmt"),
        fold=0.5,
        short_range=True,
        permutations=50,
    )
    (hidden,) = {"response to stress", "DNA repair"} - set(table["description"])
    page = browser.new_page(offline=True)
    page.set_content(santa.report_html(santa.Analysis.of(table, network)))
    page.locator("#table-1").get_by_role("searchbox").fill(hidden)
    (row,) = page.locator("#table-1 tbody tr").all_inner_texts()
    assert hidden in row
    page.close()
