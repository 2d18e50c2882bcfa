import gc
import os
import shutil
import signal
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

TESTS = Path(__file__).resolve().parent
SHARED = TESTS.parents[1] / "shared"

# What --quick runs: every analysis against the releases' numbers, the formulas, and the readers.
QUICK = (
    "core/test_knet.py",
    "core/test_nulls.py",
    "declarations",
    "faults/test_cases.py",
    "networks",
    "ranking/test_scores.py",
    "release",
    "test_docstrings.py",
    "test_packaging.py",
    "weights",
)
SLOW_FIXTURES = {"browser", "firefox", "live", "shared"}

# A shell starts a background job with Ctrl-C ignored, and the tests that press it would hang.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Idle threads of OpenBLAS and OpenMP would spin, on the cores that other tests need.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
# As in the santa command: imports and compilation make millions of objects that are not garbage.
gc.set_threshold(100_000)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--quick",
        action="store_true",
        help="run about a minute of tests; with paths, run those without their slow tests",
    )


def pytest_configure(config):
    if config.getoption("quick") and config.args_source is not config.ArgsSource.ARGS:
        config.args = [str(TESTS / path) for path in QUICK]


def pytest_collection_modifyitems(config, items):
    def is_slow(item):
        return item.get_closest_marker("slow") or SLOW_FIXTURES & set(item.fixturenames)

    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[item for item in items if is_slow(item)])
        items[:] = [item for item in items if not is_slow(item)]


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests never touch the user's distance cache or datasets, and download only from `mirror`."""
    os.environ["SANTA_DATA_DIR"] = str(tmp_path_factory.mktemp("data"))
    os.environ["SANTA_DATA_OFFLINE"] = "1"
    os.environ["SANTA_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "reference").is_dir():
        pytest.skip("needs the published data and R's reference values in ../shared")
    return SHARED


@pytest.fixture(params=["batched", "graph-tool"])
def engine(request, monkeypatch):
    """Runs a test twice, with each engine as the one that `engine="auto"` picks.

    graph-tool takes minutes on the paper's larger networks, so those need SANTA_SLOW_TESTS=1.
    """
    from santa_graphtool.distances.shortest_paths import ShortestPaths

    if request.param == "graph-tool":
        pytest.importorskip("graph_tool")
        if (
            request.node.get_closest_marker("large_network")
            and "SANTA_SLOW_TESTS" not in os.environ
        ):
            pytest.skip("slow on the graph-tool engine: set SANTA_SLOW_TESTS=1")
    monkeypatch.setattr(ShortestPaths, "_choose_engine", lambda self: request.param)
    monkeypatch.setenv("SANTA_CACHE_DIR", str(Path(os.environ["SANTA_CACHE_DIR"], request.param)))
    return request.param


@pytest.fixture(scope="session")
def santa_cli():
    """Runs `santa ARGUMENTS` in this process, and checks its exit status."""
    from santa_graphtool.cli.app import santa

    def run(*arguments, status=0):
        result = CliRunner().invoke(santa, [str(a) for a in arguments], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, through Playwright."""
    # The full browser builds a whole window for each page, which takes seconds.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("needs chromium-headless-shell or Chromium on PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=executable, args=["--no-first-run", *(f"--disable-{q}" for q in quiet)]
        )
        yield chromium
        chromium.close()


@pytest.fixture
def firefox(tmp_path):
    """Headless Firefox through Selenium, saving downloads in `tmp_path / "downloads"`."""
    executable = shutil.which("firefox-esr") or shutil.which("firefox")
    geckodriver = shutil.which("geckodriver")
    if not (executable and geckodriver):
        pytest.skip("needs Firefox and geckodriver on PATH")
    from selenium import webdriver

    (tmp_path / "downloads").mkdir()
    options = webdriver.FirefoxOptions()
    options.binary_location = executable
    options.add_argument("-headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(tmp_path / "downloads"))
    options.set_preference("pdfjs.disabled", True)
    with webdriver.Firefox(options, webdriver.FirefoxService(geckodriver)) as driver:
        yield driver


@pytest.fixture(scope="session")
def accessibility_faults():
    """What axe finds on a Playwright page as it stands, as 'rule: element' lines."""
    from axe_playwright_python.sync_playwright import Axe

    def check(page):
        found = Axe().run(page).response["violations"]
        return [f"{rule['id']}: {node['html'][:120]}" for rule in found for node in rule["nodes"]]

    return check


@pytest.fixture(scope="session")
def mirror_server():
    from tests.data.mirror import Mirror

    with Mirror() as server:
        yield server
        server.shutdown()


@pytest.fixture
def mirror(mirror_server, tmp_path, monkeypatch):
    """Names such as string:human are fetched from a loopback mirror, into an empty folder."""
    mirror_server.reset()
    monkeypatch.setenv("SANTA_DATA_MIRROR", mirror_server.url)
    monkeypatch.setenv("SANTA_DATA_DIR", str(tmp_path / "datasets"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("SANTA_DATA_OFFLINE")
    monkeypatch.setattr("santa_graphtool.data.download.PAUSES", (0, 0))
    return mirror_server
