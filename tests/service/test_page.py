"""The page in headless Chromium, against a real service. Names come from the loopback mirror."""

import os
import re
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from cytoscape_bridge import Cytoscape
from santa_graphtool import SantaWarning
from tests.data.mirror import GO, REPAIR
from tests.desktop.user import HITS, NAMES, User
from tests.service.running import RunningService, until

PATIENCE = 240_000
MARKUP = "<img src=x onerror=alert(1)>"
TESTS = Path(__file__).parents[1]

expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def service(tmp_path_factory, desktop, mirror_server, private_cache):
    """It also has an analysis that the page has never heard of, as another package would add it."""
    folder = tmp_path_factory.mktemp("page")
    (metadata := folder / "toy-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: toy\nVersion: 1\n")
    entry_point = "[santa_graphtool.analyses]\ntoy = toy_analysis:DECLARATION\n"
    (metadata / "entry_points.txt").write_text(entry_point)
    mirror_server.reset()
    with pytest.MonkeyPatch.context() as patch:
        paths = [folder, TESTS / "declarations", TESTS.parent]
        patch.setenv("PYTHONPATH", os.pathsep.join(map(str, paths)))
        patch.setenv("SANTA_DATA_MIRROR", mirror_server.url)
        patch.setenv("SANTA_DATA_DIR", str(folder / "datasets"))
        patch.setenv("no_proxy", "127.0.0.1")
        patch.delenv("SANTA_DATA_OFFLINE")
        options = ("--workers", 1, "--threads", 1, "--base-url", desktop.url)
        running = RunningService(folder / "data", *options)
    with running:
        yield running


@pytest.fixture(scope="module")
def tab(browser, service):
    """One tab for all tests. It must meet no script error, dialog or other host."""
    tab, strays = browser.new_context().new_page(), []
    tab.set_default_timeout(PATIENCE)
    tab.on("pageerror", lambda error: strays.append(error))
    tab.on("dialog", lambda dialog: (strays.append(dialog.message), dialog.dismiss()))
    own = (f"{service.url}/", "data:", "blob:")
    tab.on("request", lambda request: request.url.startswith(own) or strays.append(request.url))
    yield tab
    tab.context.close()
    assert not strays


@pytest.fixture
def page(tab, service):
    tab.unroute_all(behavior="ignoreErrors")
    tab.set_viewport_size({"width": 1200, "height": 900})
    if tab.url.startswith(service.url):
        tab.evaluate("localStorage.clear(), sessionStorage.clear()")
    visit(tab, f"{service.url}/")
    return tab


def visit(page, address):
    """As from a bookmark: the page is loaded anew, and no draft is left."""
    if page.url.startswith("http"):
        page.evaluate("sessionStorage.clear()")
    page.goto("about:blank")
    page.goto(address)
    page.locator("#example:enabled").wait_for()


def shown(page, selector):
    page.locator(selector).wait_for()
    return page.locator(selector).inner_text()


def settled(page, slot):
    return shown(page, f"#slot-{slot}:not([data-state=busy])")


def add(page, slot, file):
    page.set_input_files(f"#slot-{slot} input[type=file]", file)
    return settled(page, slot)


def text_file(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


def table_file(names, rows):
    lines = [["gene", *names], *([f"g{n:02}", *row] for n, row in enumerate(rows))]
    return text_file("table.tsv", "".join("\t".join(map(str, line)) + "\n" for line in lines))


def control(page, label, within="#form"):
    return page.locator(within).get_by_label(label, exact=True).locator("visible=true")


def prepare(page, analysis, **files):
    page.select_option("#analysis", analysis)
    for slot, file in files.items():
        add(page, slot.replace("_", "-"), file)


def start(page):
    """Presses the button, and gives the job's id and request."""
    with page.expect_response(lambda r: r.request.method == "POST" and r.status == 202) as answer:
        page.click("#run")
    job_id = answer.value.json()["id"]
    page.wait_for_function("id => location.hash.endsWith(id)", arg=job_id)
    return job_id, answer.value.request.post_data_json


def verdict(page):
    page.locator("#result:visible, #stopped:visible").wait_for()
    assert page.locator("#stopped").is_hidden(), shown(page, "#stopped")
    return shown(page, "#verdict")


def download(page, text):
    with page.expect_download() as started:
        page.get_by_role("link", name=text, exact=True).click()
    return started.value


@contextmanager
def unsent(page):
    """Collects the requests for jobs, and keeps them from the service."""
    requests = []

    def refuse(route):
        requests.append(route.request.post_data_json)
        route.fulfill(status=429, json={"message": "Not sent."})

    page.route("**/api/v1/jobs/*", refuse)
    yield requests
    expect(page.locator("#refused")).to_have_text("Not sent.")
    page.unroute("**/api/v1/jobs/*")


@contextmanager
def held_still(service):
    """The service's own workers are suspended, so that no job can end."""
    workers = psutil.Process(service.process.pid).children()
    for worker in workers:
        worker.suspend()
    try:
        yield
    finally:
        for worker in workers:
            with suppress(psutil.NoSuchProcess):
                worker.resume()


def request_of(page):
    with unsent(page) as requests:
        page.click("#run")
    return requests[0]


def test_paste_genes_and_press_one_button(
    page, service, desktop, accessibility_faults, request, tmp_path
):
    expect(page.locator("#run")).to_be_disabled()
    page.fill("#slot-weights textarea", "\n".join(["Gene symbol", *REPAIR[:8], "NOSUCH1"]))
    assert "9 genes" in settled(page, "weights")
    expect(control(page, "Species", "#slot-network-a")).to_have_value("human")
    assert "guess" in shown(page, "#slot-network-a")
    job_id, sent = start(page)
    assert (sent["network"], sent["sets"]) == ("string:human", ["go:human"])

    whether, where, what_next = verdict(page).split("?\n")[1:]
    assert "They share 28 links" in whether and "'DNA repair'" in where
    assert "NBN" in what_next and "RAD50" in what_next
    matched = "8 of 9 genes of “My genes” matched the human network. Left out: NOSUCH1."
    # The mirror's ontology has only four terms, so they get a line as a user's own lists would.
    of_genes, of_sets = shown(page, "#coverage").split("\n")
    assert of_genes == matched
    assert of_sets.startswith("All 29 genes of “GO:0000001”")
    assert "p_module" in page.locator("#terms dt").all_text_contents()
    assert page.locator("#downloads a").count() == 4
    page.click("#tables summary")
    files = [download(page, text) for text in ("Table (CSV)", "Modules (CSV)", "Report")]
    assert len({each.suggested_filename for each in files}) == 3
    assert files[0].suggested_filename.startswith("My-genes-on-string-human-study-20")

    before = len(desktop.session.networks)
    page.click("#push")
    assert "now shows" in shown(page, "#pushed.done")
    assert len(desktop.session.networks) > before

    for summary in page.locator("#form summary:visible").all():
        summary.click()
    assert accessibility_faults(page) == []
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.locator("#report").scroll_into_view_if_needed()
    report = page.frame_locator("#report").locator("h1")
    until(lambda: report.evaluate("document.documentElement.scrollWidth") < 390)

    firefox = request.getfixturevalue("firefox")
    firefox.get(f"{service.url}/#job={job_id}")
    until(lambda: firefox.find_elements("link text", "Table (CSV)"))
    assert "BRCA1" in firefox.find_element("css selector", "textarea").get_property("value")
    firefox.find_element("css selector", "#tables summary").click()
    folder = tmp_path / "downloads"
    for text, theirs in zip(("Table (CSV)", "Modules (CSV)", "Report"), files, strict=True):
        firefox.find_element("link text", text).click()
        path, content = folder / theirs.suggested_filename, theirs.path().read_bytes()
        until(lambda path=path, content=content: path.exists() and path.read_bytes() == content)


def test_the_form_is_part_of_the_job(page, service, inputs, santa_cli):
    prepare(page, "knet", network_a=inputs / "network.tsv", weights=inputs / "scores.tsv")
    assert "72 nodes, 192 edges" in shown(page, "#slot-network-a")
    control(page, "Edge column").select_option("score")
    control(page, "And (optional)").select_option("log2fc")
    control(page, "Value").last.fill("0.1")
    page.click("#more summary")
    control(page, "Short range only").check()
    first, request = start(page)

    options = ("--edge-score", "score", "--hits", "padj<0.05", "--hits", "abs(log2fc)>0.1")
    files = (inputs / "network.tsv", inputs / "scores.tsv")
    command = santa_cli("knet", *files, *options, "--short-range")
    answer = verdict(page)
    assert answer in command.stderr
    expect(page.frame_locator("#report").locator("body")).to_contain_text(answer)
    table = download(page, "Table (TSV)")
    assert table.path().read_text() == command.stdout

    visit(page, page.url)
    assert verdict(page) == answer and page.input_value("#analysis") == "knet"
    assert "scores.tsv" in settled(page, "weights") and settled(page, "network-a")
    expect(page.locator("#outdated")).to_be_hidden()
    control(page, "Value").last.fill("0.2")
    page.reload()
    assert "earlier result" in shown(page, "#outdated")
    second, changed = start(page)
    assert changed.pop("hits") == ["padj<0.05", "abs(log2fc)>0.2"]
    assert all(changed[name] == request[name] for name in ("network", "weights", "short_range"))
    verdict(page)
    assert download(page, "Table (TSV)").suggested_filename != table.suggested_filename

    expect(page.locator("#recent li")).to_have_count(2)
    page.click(f"#recent a[href$='{first}']")
    expect(control(page, "Value").last).to_have_value("0.1")

    page.click("#delete")
    page.get_by_role("button", name="Keep it").click()
    service.get(f"/api/v1/jobs/{first}")
    for job_id, status, words in ((first, 200, "Another job"), (second, 404, "with its files")):
        page.click(f"#recent a[href$='{job_id}']")
        page.click("#delete")
        page.get_by_role("button", name="Delete", exact=True).click()
        assert words in shown(page, "#deleted")
        service.get(f"/api/v1/jobs/{job_id}", 404)
        service.get(f"/api/v1/files/{request['weights']}", status)
    expect(page.locator("#recent")).to_be_hidden()
    assert "scores.tsv" not in settled(page, "weights")


def test_a_mistyped_bookmark_is_explained(page, service):
    for job_id, words in (("12ab", "names no job"), ("0" * 32, "no such job")):
        page.goto(f"{service.url}/#job={job_id}")
        expect(page.locator("#stopped:visible")).to_contain_text(words)


def test_the_ranking_finds_new_genes_and_speaks_the_users_names(page, inputs):
    symbols = "entrez\tsymbol\n" + "".join(f"{7000 + n}\tSYM{n}\n" for n in range(72))
    edges = (inputs / "network.tsv").read_text().replace("\ng", "\n70").replace("\tg", "\t70")
    prepare(page, "knode", network_a=text_file("entrez.tsv", edges))
    expect(control(page, "Rank by")).to_have_value("two-step")
    expect(control(page, "New genes only")).to_be_checked()
    page.fill("#slot-weights textarea", "SYM0, SYM1 SYM2;SYM3\nSYM4")
    start(page)
    problem = shown(page, "#stopped .problem")
    assert "like gene symbols, and the network's like Entrez ids. Give “Aliases” a table" in problem
    expect(page.locator("#slot-labels")).to_be_visible()
    add(page, "aliases", text_file("ids.tsv", symbols))
    expect(page.locator("#stopped")).to_be_hidden()
    start(page)
    assert "SYM5" in verdict(page) and "7005" not in verdict(page)


def test_a_newly_declared_analysis_has_its_form(page, inputs):
    prepare(page, "toy", network_a=inputs / "network.tsv", weights=inputs / "genes.txt")
    page.click("#more summary")
    control(page, "At least").fill("5")
    start(page)
    assert "touch 5 hits or more" in verdict(page)
    page.click("#tables summary")
    assert download(page, "Tally (CSV)").path().read_text().startswith("hit,count")


def test_every_analysis_makes_a_request_that_its_route_declares(page, service, inputs):
    add(page, "weights", table_file(["pvalue"], [[0.01], [0.2], [0.5]]))
    files = {"sets": "sets.gmt", "network-a": "network.tsv"}
    for slot, name in files.items():
        add(page, slot, inputs / name)
    prepare(page, "compare", network_b=inputs / "treated.tsv")
    for analysis in service.get("/api/v1/analyses").json():
        page.select_option("#analysis", analysis["name"])
        sent = request_of(page).keys() - {"controls", "form", "download_name"}
        given = {each["name"] for each in analysis["inputs"]}
        assert given <= sent <= given | {each["name"] for each in analysis["options"]}


def test_new_questions_ask_only_what_they_use(page, inputs):
    rows = [[n - 2.5, 10**-n, n / 10] for n in range(1, 6)]
    table = table_file(["logFC", "pvalue", "padj"], rows)
    prepare(page, "rescue", network_a=inputs / "network.tsv", weights=table)
    assert page.locator("#slot-weights label[for]:visible").all_inner_texts() == [
        "Column of p-values"
    ]
    sent = request_of(page)
    assert sent["column"] == ["pvalue"] and not {"hits", "transform"} & sent.keys()

    prepare(page, "map", sets=inputs / "sets.gmt")
    assert (request_of(page)["overlay"], request_of(page)["hits"]) == (
        sent["weights"],
        ["padj<0.05"],
    )

    prepare(page, "study", weights=table_file(["uv", "mms"], [[n, 5 - n] for n in range(6)]))
    control(page, "Column").select_option(label="(every column of numbers)")
    assert request_of(page)["all_columns"] is True
    assert page.locator("#suggested label").count() == 0


def test_a_table_of_baits_gives_a_list_for_each(page, inputs):
    rows = "".join(f"g{n:02}\t{'nsp1' if n < 6 else 'orf8'}\n" for n in range(12))
    table = text_file("preys.tsv", "gene\tbait\n" + rows)
    prepare(page, "knet", network_a=inputs / "network.tsv", weights=table)
    page.click("#more summary")
    control(page, "A list for each value of").fill("bait")
    start(page)
    assert "nsp1" in verdict(page) and "orf8" in verdict(page)


def test_a_second_network_is_read_like_the_first(page, inputs):
    networks = {"network_a": inputs / "network.tsv", "network_b": inputs / "treated.tsv"}
    prepare(page, "compare", **networks, sets=inputs / "sets.gmt")
    control(page, "Edge column", "#slot-network-a").select_option("score")
    request = request_of(page)
    assert request["edge_score_a"] == request["edge_score_b"] == "score"
    control(page, "Edge column", "#slot-network-b").select_option("")
    assert "“Network B” has none" in shown(page, "#unalike")


def test_a_column_is_preselected_only_when_it_has_no_rival(page):
    for columns, tested, weighted in (
        ("baseMean log2FoldChange pvalue padj", "padj", "pvalue"),
        ("logFC P.Value adj.P.Val", "adj.P.Val", "P.Value"),
        ("p_val avg_log2FC p_val_adj", "p_val_adj", "p_val"),
        ("num neg|p-value neg|fdr pos|p-value pos|fdr", "", ""),
        ("size -log10(pvalue)", None, ""),
        ("score", None, "score"),
    ):
        names = columns.split()
        add(page, "weights", table_file(names, [[n / 10] * len(names) for n in range(1, 5)]))
        if tested is not None:
            assert control(page, "Cut-off").input_value() == tested
            control(page, "Use").select_option("column")
        assert control(page, "Column").input_value() == weighted


def test_p_values_are_never_read_backwards_unasked(page, inputs):
    rows = [[n - 2.5, 10**-n, n / 10, n / 20] for n in range(1, 6)]
    table = table_file(["gal4RGexp", "gal4RGsig", "first", "second"], rows)
    prepare(page, "knet", network_a=inputs / "network.tsv", weights=table)
    control(page, "Use").select_option("column")
    column, meaning = control(page, "Column"), control(page, "Its values are")
    column.select_option("gal4RGsig")
    assert request_of(page)["transform"] == "neglog10"
    column.select_option("first")
    assert "p-values or scores" in shown(page, "#needed")
    expect(page.locator("#run")).to_be_disabled()
    meaning.select_option("neglog10")
    for name, transform in (("second", "neglog10"), ("gal4RGexp", "abs"), ("first", "neglog10")):
        column.select_option(name)
        expect(meaning).to_have_value(transform)


def test_advice_names_the_pages_controls(page, inputs):
    table = table_file(["a", "padj"], [[2, 0.5], [2, 0.6], [2, 0.7]])
    prepare(page, "knet", network_a=inputs / "network.tsv", weights=table)
    start(page)
    assert "“Cut-off”" in (message := shown(page, "#stopped .problem")) and "--" not in message
    control(page, "Use").select_option("column")
    control(page, "Column").select_option("a")
    start(page)
    assert "“Genes not in your table”" in shown(page, "#stopped .problem")
    expect(control(page, "Genes not in your table")).to_be_visible()


def test_a_failed_download_asks_for_nothing_that_the_page_lacks(page):
    page.select_option("#analysis", "knet")
    page.fill("#slot-weights textarea", "\n".join(REPAIR))
    settled(page, "weights")
    control(page, "Species", "#slot-network-a").select_option("pig")  # the mirror lacks it
    start(page)
    message = shown(page, "#stopped .problem")
    assert "Cannot download" in message and not re.search("--|`|santa |SANTA_", message)


def test_no_help_on_the_page_names_a_flag_or_a_command(page, service):
    for analysis in service.get("/api/v1/analyses").json():
        page.select_option("#analysis", analysis["name"])
        assert not re.search(r"--\w|santa \w", page.locator("body").text_content())


def test_swapped_unreadable_and_empty_files(page, inputs, accessibility_faults):
    prepare(page, "knet", network_a=inputs / "genes.txt", weights=inputs / "network.tsv")
    assert "look swapped" in shown(page, "#swapped")
    expect(page.locator("#run")).to_be_disabled()
    assert accessibility_faults(page) == []
    page.click("#swapped button")
    assert "72 nodes" in settled(page, "network-a") and "11 genes" in settled(page, "weights")

    kept = add(page, "weights", text_file("nothing.txt", ""))
    assert "nothing.txt is empty" in kept and "11 genes" in kept
    expect(page.locator("#run")).to_be_enabled()
    unreadable = add(page, "weights", text_file("paper.pdf", "%PDF-1.4\n\0\0\0"))
    assert "empty" not in unreadable and "cannot be read" in shown(page, "#needed")
    expect(page.locator("#run")).to_be_disabled()


def test_the_columns_of_a_table_of_sets_can_be_changed(page, inputs):
    rows = "".join(f"all\tgroup{n // 12}\tg{n:02}\n" for n in range(36))
    sets = text_file("sets.tsv", "pathway\tmine\tgene\n" + rows)
    prepare(page, "annotate", network_a=inputs / "network.tsv", sets=sets)
    page.click("#slot-sets summary:text('Use other columns')")
    control(page, "Set column").fill("mine")
    assert request_of(page)["set_column"] == "mine"


def test_the_gene_column_of_a_table_without_numbers_can_be_chosen(page, inputs):
    rows = "".join(f"g{n:02}\tnote {n}\n" for n in range(5))
    table = text_file("mine.tsv", "mine\tdescription\n" + rows)
    prepare(page, "study", network_a=inputs / "network.tsv", weights=table)
    page.click("#more summary")
    control(page, "Gene column").fill("mine")
    assert request_of(page)["id_column"] == "mine"


def test_the_example_sets_the_users_files_aside(page, inputs):
    prepare(page, "compare", network_a=inputs / "network.tsv")
    page.click("#more summary")
    control(page, "Permutations").fill("0")
    page.click("#example")
    assert "treated" in verdict(page) and "800 nodes" in shown(page, "#slot-network-a")
    expect(page.locator("#push")).to_be_visible()
    page.get_by_role("button", name="Bring my files back").click()
    assert "72 nodes" in settled(page, "network-a")


def test_users_text_stays_text(page):
    edges = f"source\ttarget\t{MARKUP}\n{MARKUP}\tB\t1\nB\tC\t2\n"
    assert MARKUP in add(page, "network-a", text_file("mine.tsv", edges))
    page.fill("#slot-weights textarea", "X, Y Z")
    start(page)
    assert MARKUP in shown(page, "#stopped .problem")
    assert page.locator("main img").count() == 0


def test_running_again_stops_the_first_job_and_cancel_the_second(page, service, inputs):
    prepare(page, "study", network_a=inputs / "network.tsv", weights=inputs / "genes.txt")
    with held_still(service):
        first, _ = start(page)
        expect(page.locator("#run")).to_have_text("Stop it and run again")
        second, _ = start(page)
        page.click("#cancel")
        assert "no result" in shown(page, "#cancelled")
    for job_id in (first, second):
        assert service.get(f"/api/v1/jobs/{job_id}").json()["status"] == "cancelled"


def test_the_example_stops_no_job_and_gives_way_to_the_users_genes(page, service, inputs):
    prepare(page, "study", network_a=inputs / "network.tsv", weights=inputs / "genes.txt")
    # To the page, every job is still running.
    running = {"status": "running", "finished": None, "progress": 5}
    cancelled = []
    page.route(
        re.compile("/jobs/[0-9a-f]{32}$"),
        lambda route: route.fulfill(json=route.fetch().json() | running),
    )
    page.route("**/cancel", lambda route: (cancelled.append(route), route.continue_()))
    first, _ = start(page)
    page.click("#example")
    expect(page.locator("#recent li")).to_have_count(2)
    assert first not in page.url and not cancelled
    page.click("#cancel")
    page.unroute_all(behavior="wait")
    page.locator("#running").wait_for(state="hidden")

    page.get_by_role("button", name="Remove Your genes").click()
    page.fill("#slot-weights textarea", "\n".join(REPAIR))
    settled(page, "weights")
    sent = request_of(page)
    assert (sent["network"], sent["sets"]) == ("string:human", ["go:human"])
    page.click("#again")
    expect(page.locator("#job, #again, #set-aside").locator("visible=true")).to_have_count(0)
    assert "“Network”" in shown(page, "#needed") and not page.input_value("#slot-weights textarea")


def test_two_pasted_lists_have_their_own_names_and_losses(page, inputs):
    prepare(page, "between", network_a=inputs / "network.tsv")
    page.fill("#slot-weights textarea", "g00 g01 g02 g03 LOST1")
    page.fill("#slot-sets textarea", "g06 g07 g08 g09 g10 LOST2")
    start(page)
    verdict(page)
    assert page.locator("#coverage li").all_inner_texts() == [
        "4 of 5 genes of “My genes” matched the network. Left out: LOST1.",
        "5 of 6 genes of “My second list” matched the network. Left out: LOST2.",
    ]


def test_a_study_goes_on_without_gene_sets_that_nobody_chose(page, mirror_server, monkeypatch):
    monkeypatch.delitem(mirror_server.files, f"{GO}/annotations/gaf/MOUSE-mod.gaf.gz")
    page.fill("#slot-weights textarea", "\n".join(map(str.capitalize, REPAIR)))
    settled(page, "weights")
    start(page)
    assert "cluster" in verdict(page)
    assert "ran without the gene sets of go:mouse" in shown(page, "#warnings")
    control(page, "Species", "#slot-sets").select_option("pig")
    assert "sets_optional" not in request_of(page)


def test_a_species_is_asked_for_when_the_names_fit_several(page):
    cell_cycle = "CDK1 CDK2 CDK4 CDK6 CDC20 CDC25A CDC6 PLK1 BUB1 MCM2 WEE1 CDT1"
    for genes, species in ((cell_cycle, ""), ("YAL001C CDC28", "yeast"), ("brca1 tp53", "")):
        page.fill("#slot-weights textarea", genes)
        settled(page, "weights")
        expect(control(page, "Species", "#slot-network-a")).to_have_value(species)
        assert ("fit several species" in shown(page, "#slot-network-a")) == (not species)


def test_pasted_text_is_read_as_a_person_would(page):
    def read(text):
        return page.evaluate("async t => (await import('./static/pasted.js')).asFileText(t)", text)

    genes = ["TP53", "MDM2", "ATM", "CHEK2"]
    for text in (
        "TP53\tMDM2\nATM\tCHEK2",
        "TP53\tMDM2\tATM\nCHEK2",
        "1. TP53\n2. MDM2\n3. ATM\n4. CHEK2",
        "1.\tTP53\n2.\tMDM2\n3.\tATM\n4.\tCHEK2",
        "1\tTP53\n2\tMDM2\n3\tATM\n4\tCHEK2",
        "(1) TP53, (2) MDM2, (3) ATM, (4) CHEK2",
        "• TP53\n• MDM2\n- ATM\n- CHEK2",
        "TP53, MDM2 ATM;CHEK2",
    ):
        assert read(text).splitlines() == genes, text
    assert read("heat shock protein 70, ATM").splitlines() == ["heat shock protein 70", "ATM"]
    for table in (
        "1\n2\n3\n",
        "TP53\t1.5\nATM\t-2\n",
        "TP53 1.5\nATM 2.\n",
        "up\tdown\nTP53\tATM\nMDM2\tCHEK2\n",
        "NSP1\tTP53\nNSP1\tATM\nNSP2\tMDM2\nNSP2\tCHEK2\n",
        "ENSG00000141510\tTP53\nENSG00000149311\tATM\n",
    ):
        assert read(table) == table
    page.fill("#slot-weights textarea", "TP53\tMDM2\nATM\tCHEK2")
    assert "4 genes" in settled(page, "weights")


def test_a_tables_symbols_name_the_genes_of_a_network_of_accessions(page, inputs):
    edges = (inputs / "network.tsv").read_text().replace("\ng", "\n70").replace("\tg", "\t70")
    rows = "".join(f"{7000 + n},SYM{n},{0.01 if n < 5 else 0.5}\n" for n in range(72))
    table = text_file("mine.csv", "name,COMMON,padj\n" + rows)
    prepare(page, "knode", network_a=text_file("entrez.tsv", edges), weights=table)
    start(page)
    assert "SYM5" in verdict(page) and "7005" not in verdict(page)


def test_genes_pasted_while_the_service_is_down_are_read_when_it_is_back(page):
    page.route("**/api/v1/**", lambda route: route.abort())
    page.fill("#slot-weights textarea", "TP53 MDM2 ATM")
    expect(page.locator("#slot-weights")).to_contain_text("does not answer")
    page.unroute("**/api/v1/**")
    assert "3 genes" in settled(page, "weights")


def test_the_open_network_and_its_selection_go_in_and_the_result_comes_back(
    page, desktop, accessibility_faults
):
    user, names = User(desktop.url), [*NAMES[:-2], "twin", "twin"]
    suid = user.open(names, nodes={"sig": [0.001 if n in NAMES[12:17] else 0.5 for n in names]})
    user.select(suid, HITS)
    page.select_option("#analysis", "knode")
    page.get_by_role("button", name="Use the network that is open in Cytoscape").click()
    expect(page.locator("#slot-weights")).to_contain_text("4 selected nodes")
    assert "24 nodes, 49 edges" in settled(page, "network-a") and accessibility_faults(page) == []
    control(page, "New genes only").uncheck()
    start(page)
    verdict(page)
    page.get_by_role("button", name=f"Show on “{user.tag}” in Cytoscape").click()
    assert "Warning" not in shown(page, "#pushed.done")
    assert list(user.networks()) == [suid]
    with pytest.warns(SantaWarning, match="blank or repeated"):
        Cytoscape(desktop.url).run(suid, selected=True, rank_by="two-step", label="direct")
    for row in user.nodes(suid, by="SUID").values():
        for name in ("hit", "rank", "score", "p_matched"):
            assert row[f"santa::{name}"] == row[f"santa::{name} (direct)"]

    user.select(suid, NAMES[:2])
    page.locator("#slot-weights").get_by_text("Take it from Cytoscape again").click()
    expect(page.locator("#slot-weights")).to_contain_text("2 selected nodes")
    control(page, "Use").select_option("hits")
    assert control(page, "Cut-off").locator("option").all_inner_texts() == ["(choose)", "sig"]
    start(page)
    verdict(page)
    page.click("#push")
    shown(page, "#pushed.done")
    assert {name for name, row in user.nodes(suid).items() if row["santa::hit"]} == {*NAMES[12:17]}

    user.tidy_up()
    page.click("#push")
    assert "has been closed" in shown(page, "#pushed.problem")
