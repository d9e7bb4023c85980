"""The page, in Chromium."""

import os
import shutil

import pytest

from tests.processes import wait_until
from tests.server import ENDLESS, SLOWLY, Server

webdriver = pytest.importorskip("selenium.webdriver")
MARKUP = "<img/src=x/onerror=alert(1)>"


class Page:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def __getitem__(self, name):
        return self.driver.find_element("id", name)

    def solve(self):
        self["solve"].click()
        wait_until(self["solve"].is_enabled)
        return self["status"].text


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip("chromium and chromedriver are not installed")
    downloads, options = tmp_path_factory.mktemp("downloads"), webdriver.ChromeOptions()
    options.binary_location = browser
    flags = ["--headless", "--window-size=1200,1000", "--disable-dev-shm-usage"]
    flags += ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    flags += ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    for flag in flags + ["--no-sandbox"] * (os.geteuid() == 0):  # its sandbox refuses root
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield Page(chromium, downloads)


def test_from_upload_to_download(page, server, scratch):
    page.driver.get(server.url)
    page["file"].send_keys(str(scratch / "bakery.mps"))
    page["formulation"].send_keys("augmented")
    page["backend"].send_keys("qdldl")
    assert page.solve() == "Optimal"
    assert "1160" in page["facts"].text and "augmented, by qdldl" in page["facts"].text
    assert "bread" in page["tables"].text
    assert len(page["chart"].find_elements("tag name", "polyline")) == 3
    page.driver.save_screenshot(scratch / "page.png")
    page["download-csv"].click()
    wait_until((saved := page.downloads / "solution.csv").exists)
    wait_until(lambda: "status,optimal" in saved.read_text())
    loaded = page.driver.execute_script("return performance.getEntriesByType('resource')")
    assert loaded and all(each["name"].startswith(server.url) for each in loaded)
    assert page.driver.get_log("browser") == []


def test_a_typed_lp_and_its_mistake(page, server):
    page.driver.get(server.url)
    assert page.solve() == "Optimal" and "36" in page["facts"].text
    page["typed"].clear()
    page["typed"].send_keys("min\n x\nst\n x² >= 1\nend")
    assert page.solve() == "Failed" and page["message"].text.startswith("typed.lp, line 4")


def test_a_dropped_conflict_whose_names_stay_text(page, server, scratch):
    page.driver.get(server.url)
    text = f"ROWS\n N c\n L {MARKUP}\nCOLUMNS\n x c 1 {MARKUP} 1\nRHS\n b {MARKUP} -1\nENDATA\n"
    drop = """const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([arguments[0]], "a.mps"));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));"""
    page.driver.execute_script(drop, text)
    assert page.solve() == "Infeasible"
    assert f"{MARKUP} row ≤ -1" in page["tables"].text
    assert page.driver.find_elements("tag name", "img") == []
    page.driver.save_screenshot(scratch / "page.png")


def test_the_token_is_asked_for_and_a_job_can_be_stopped(page, scratch):
    with Server(scratch / "jobs", "--workers", "1", token="secret") as server:
        page.driver.get(server.url)
        assert (page.solve(), page["message"].text) == ("Error", "Enter this server's token.")
        page["token"].send_keys("secret")
        assert page.solve() == "Optimal"
        server.submit(ENDLESS, SLOWLY)
        page["solve"].click()
        wait_until(lambda: page["status"].text == "Queued")
        page["stop"].click()
        wait_until(lambda: page["status"].text == "Cancelled")
