"""What a reader does with a report: explore, filter, go back, print, and read it on a phone."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import santa_graphtool as santa

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def ranking(tmp_path_factory):
    """New candidates for six genes of a clique of ten, in a ring with numbers for ids."""
    ids = [str(1000 + i) for i in range(300)]
    pairs = [(i, (i + 1) % 300) for i in range(300)] + [(a, b) for a in range(10) for b in range(a)]
    labels = pd.DataFrame({"label": [f"G{i}" for i in range(300)]}, index=ids)
    network = santa.Network.from_arrays(ids, pairs, node_table=labels)
    genes = santa.align_weights(network, [*ids[:6], "NOT1", "NOT2"], name="hits")
    table = santa.knode(network, genes, new_only=True, permutations=100)
    for number in range(14):
        table[f"measure_{number}"] = np.linspace(-1000, 1000, len(table))
    report = tmp_path_factory.mktemp("browsing") / "ranking.html"
    santa.write_report(santa.Analysis.of(table, network, weights=genes), report)
    return report, table.set_index("label")


@pytest.fixture
def visit(browser, ranking):
    pages, trouble = [], []

    def visit(**device):
        page = browser.new_page(offline=True, **device)
        page.on("pageerror", lambda error: trouble.append(error))
        page.goto(ranking[0].as_uri())
        pages.append(page)
        return page

    yield visit
    for page in pages:
        page.close()
    assert trouble == []


def gene(page, label):
    return page.get_by_role("link", name=re.compile(f"^{label}:"))


def labels(page, selector):
    return {text.strip() for text in page.locator(selector).all_text_contents()}


def test_pointing_at_a_gene_gives_its_numbers_and_its_neighbours(visit, ranking):
    page = visit()
    gene(page, "G9").hover()
    card = page.locator("#tip")
    expect(card).to_contain_text("G9 (1009)")
    facts = dict(zip(*(card.locator(tag).all_inner_texts() for tag in ("dt", "dd")), strict=True))
    assert (facts["rank"], facts["degree"]) == (str(ranking[1]["rank"]["G9"]), "10")
    assert labels(page, ".gene.near") == {f"G{i}" for i in range(11)}
    assert page.locator("[data-part=edges] .near").count() == 10
    page.mouse.move(0, 0)
    expect(card).to_be_hidden()


def test_a_click_finds_the_row_and_the_row_finds_the_gene(visit):
    page = visit()
    page.locator("#table-1 input[type=search]").fill("no such gene")
    # G0 is a known hit, which this ranking leaves out.
    for label, table in (("G7", "#table-1"), ("G0", "#table-2")):
        gene(page, label).click()
        row = page.locator(f"{table} tr.chosen")
        expect(row).to_be_in_viewport()
        expect(gene(page, label)).not_to_be_in_viewport()
        row.get_by_role("button", name=label, exact=True).click()
        expect(gene(page, label)).to_be_in_viewport()
        expect(gene(page, label)).to_be_focused()


def test_the_keyboard_reaches_every_gene_and_its_row(visit):
    page = visit()
    page.locator("#figure-1 .frame").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowLeft")
    last = page.locator(".gene").last
    expect(last).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("tr.chosen button")).to_have_text(last.text_content().strip())


def test_search_marks_drawn_genes_and_leads_to_the_rows_of_others(visit):
    page = visit()
    search = page.get_by_placeholder("Find a gene")
    search.fill("1007")
    assert labels(page, ".gene.marked") == {"G7"}
    search.fill("g150")
    expect(page.locator("#figure-1 .count")).to_contain_text("Not drawn")
    search.press("Enter")
    expect(page.locator("tr.chosen .title")).to_have_text("G150")
    expect(page.locator("tr.chosen")).to_be_in_viewport()


def test_a_clicked_row_takes_its_own_place_after_sorting(visit, ranking):
    page = visit()
    gene(page, "G7").click()
    page.locator("#table-1").get_by_role("button", name="degree", exact=True).click()
    # G7 has nearly the highest degree, so it is not among the first 200 rows.
    expect(page.locator("#table-1 td.title").first).not_to_have_text("G7")
    expect(page.locator("#table-1 tbody tr")).to_have_count(200)


def test_a_study_accounts_for_every_gene_and_keeps_q_in_view(browser, tmp_path):
    """Ten hits in a clique, a lone one and 30 that the network lacks. The names are long."""
    ids = [f"ENSG{i:011}_transcript" for i in range(200)]
    pairs = [(i, (i + 1) % 200) for i in range(200)] + [(a, b) for a in range(12) for b in range(a)]
    labels = pd.DataFrame({"label": ["LONE1"] * 100 + ["LONE"] + ["Other"] * 99}, index=ids)
    network = santa.Network.from_arrays(ids, pairs, node_table=labels)
    absent = [f"ABSENT{n}" for n in range(30)]
    with pytest.warns(santa.SantaWarning, match="Under half"):
        found = santa.study(network, [*ids[:10], ids[100], *absent], permutations=300)
    santa.write_report(found, tmp_path / "study.html")
    page = browser.new_page(offline=True, **PHONE)
    page.goto((tmp_path / "study.html").as_uri())

    page.get_by_role("link", name="See all that were left out").click()
    expect(page.locator(".left-out")).to_be_in_viewport()
    expect(page.locator(".left-out")).to_have_text(f"30 not in the network: {', '.join(absent)}")
    figure = page.locator(".explorable").last
    for name, fate in (("lone", "One of your hits"), ("ABSENT29", "Left out"), ("X", "Not drawn")):
        figure.get_by_role("searchbox").fill(name)
        expect(figure.locator(".count")).to_contain_text(fate)
    box = page.get_by_role("button", name="q_matched", exact=True).last.bounding_box()
    assert 0 < box["x"] < box["x"] + box["width"] < 390
    page.close()


def test_zoom_keeps_the_point_under_the_mouse_and_a_drag_pans(visit):
    page = visit()
    target = gene(page, "G7").locator("text")
    target.hover()

    def place():
        box = target.bounding_box()
        return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, box["height"]])

    start = place()
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    expect(page.locator(".zoomed")).to_be_visible()
    np.testing.assert_allclose(place(), start * (1, 1, 1.4), atol=3)
    page.get_by_label("Zoom in").click()
    target.hover()
    x, y, _ = place()
    page.mouse.down()
    page.mouse.move(x + 20, y + 10, steps=3)
    page.mouse.up()
    np.testing.assert_allclose(place()[:2], (x + 20, y + 10), atol=1.5)
    assert page.locator("tr.chosen").count() == 0
    page.get_by_text("Reset zoom").click()
    assert place()[2] == pytest.approx(start[2], abs=2)


def test_a_filter_puts_the_genes_own_row_first_and_survives_back(visit):
    page = visit()
    table = page.locator("#table-1")
    table.get_by_role("searchbox").fill("G15")
    table.get_by_role("checkbox").check()
    own = ["G15", *(f"G{i}" for i in range(150, 160))]
    assert table.locator("td.title").first.inner_text() == "G15"
    assert labels(page, "#table-1 td.title") == set(own)
    # Every row names G2 or another hit as its nearest.
    table.get_by_role("searchbox").fill("G2")
    shown = table.locator("td.title").all_inner_texts()
    assert [name.startswith("G2") for name in shown[:111]] == [True] * 110 + [False]

    table.get_by_role("searchbox").fill("G15")
    page.goto("about:blank")
    page.go_back()
    expect(table.get_by_role("searchbox")).to_have_value("G15")
    expect(table.locator("tbody tr")).to_have_count(len(own))
    expect(table.locator("th", has_text="p_matched_error")).to_be_visible()


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's pdftotext")
def test_a_printed_table_keeps_every_column_and_its_headings_on_every_page(visit, ranking):
    page = visit()
    page.locator("#table-1").get_by_role("checkbox").check()
    pdf = page.pdf(format="A4", margin=dict.fromkeys(("top", "right", "bottom", "left"), "1cm"))
    text = subprocess.run(
        ["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout.decode()
    with_rows = [
        sheet for sheet in text.split("\f") if len(re.findall(r"(?m)^.{0,16}G\d+ ", sheet)) > 20
    ]
    headings = [re.findall(r"(?m)^ *(?:node +)?label +.*", sheet) for sheet in with_rows]
    assert len(with_rows) > 6
    assert all(headings)
    assert set(ranking[1]) <= {word for lines in headings for word in " ".join(lines).split()}
    assert page.locator(".printed").count() == 0


def test_on_a_phone_text_is_legible_and_the_evidence_is_in_view(visit):
    page = visit(**PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    pixels = page.eval_on_selector_all(
        "figure text:not(:has(tspan))",
        "all => all.map(t => parseFloat(getComputedStyle(t).fontSize) * "
        "t.ownerSVGElement.getScreenCTM().a)",
    )
    assert min(pixels) >= 10
    for name in ("label", "q_matched"):
        box = page.locator("#table-1").get_by_role("button", name=name, exact=True).bounding_box()
        assert 0 < box["x"] < box["x"] + box["width"] < 390
    gene(page, "G7").tap()
    expect(page.locator("#tip")).to_contain_text("q_matched")
    gene(page, "G7").tap()
    expect(page.locator("tr.chosen")).to_be_in_viewport()


def test_beside_the_verdict_stand_the_matched_genes_and_its_terms(visit):
    page = visit()
    expect(page.locator(".verdict .coverage")).to_have_text(
        "6 of 8 genes of “hits” matched the network. Left out: NOT1, NOT2. "
        "See all that were left out."
    )
    expect(page.locator(".terms")).to_contain_text("degree: A gene's number of links")
    page.locator("#verdict .term", has_text="degree").focus()
    expect(page.locator("#tip")).to_contain_text("number of links")
    page.locator("#table-1").get_by_role("button", name="q_matched").hover()
    expect(page.locator("#tip")).to_contain_text("p_matched adjusted")


def test_an_accessibility_checker_finds_nothing(visit, accessibility_faults):
    page = visit()
    # Rows are all alike, and the checker is slow on 200 of them.
    page.locator("#table-1").get_by_role("searchbox").fill("G15")
    gene(page, "G0").click()
    assert accessibility_faults(page) == []


def test_firefox_explores_and_saves_too(firefox, ranking, tmp_path):
    from selenium.webdriver.support.wait import WebDriverWait

    def find(selector):
        return firefox.find_element("css selector", selector)

    firefox.get(ranking[0].as_uri())
    width = find(".explorable svg").rect["width"]
    find(".zoom-in").click()
    assert find(".explorable svg").rect["width"] == pytest.approx(1.4 * width, abs=2)
    find(".zoom-reset").click()
    find(".gene[aria-label^='G7:'] text").click()
    assert find("tr.chosen .title").text == "G7"
    find("tr.chosen button").click()
    assert "G7 (1007)" in find("#tip").text
    for name, start in (("knode.csv", b"node,"), ("module.png", b"\x89PNG"), ("module.pdf", b"%P")):
        find(f"a[download='{name}']").click()
        saved = tmp_path / "downloads" / name
        WebDriverWait(firefox, 60, 0.1).until(lambda _, f=saved: f.exists() and f.stat().st_size)
        assert saved.read_bytes().startswith(start)
