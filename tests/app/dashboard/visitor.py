"""A person at the dashboard."""

import csv
import re

from playwright.sync_api import expect

DROP = """(zone, files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


class Visitor:
    """`faults` gathers console errors and foreign requests, and `refusals` the statuses that Chromium logs."""

    def __init__(self, page):
        self.page, self.faults, self.refusals = page, [], []
        self._listeners = {
            "console": lambda message: self._heard(message),
            "pageerror": lambda error: self.faults.append(str(error)),
            "request": lambda request: self._requested(request),
            "dialog": lambda dialog: dialog.accept(),
        }

    def __enter__(self):
        for event, listener in self._listeners.items():
            self.page.on(event, listener)
        return self

    def __exit__(self, *_):
        """It leaves the page blank: the service is about to stop, and the next visitor must hear nothing of it."""
        self.page.wait_for_timeout(0)  # Events are delivered only during a call.
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)
        self.page.evaluate("location.protocol === 'about:' || (sessionStorage.clear(), localStorage.clear())")
        self.page.goto("about:blank")

    def open(self, url, place=""):
        self.url = url.rstrip("/")
        self.page.goto(f"{self.url}/{place}")

    def _heard(self, message):
        if status := re.match(r"Failed to load resource: the server responded with a status of (\d+)", message.text):
            self.refusals.append(int(status[1]))
        elif message.type in ("error", "warning"):
            self.faults.append(message.text)

    def _requested(self, request):
        if not request.url.removeprefix("blob:").startswith((f"{self.url}/", "data:")):
            self.faults.append(f"A request to {request.url}")

    def follow(self, name):
        self.page.get_by_role("link", name=name).first.click()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def field(self, label):
        return self.page.get_by_label(re.compile(f"^{label}"))

    def fill_in(self, entries):
        for label, value in entries.items():
            control = self.field(label)
            (control.select_option if control.evaluate("(e) => e.tagName") == "SELECT" else control.fill)(value)

    def drop(self, name, content):
        self.drop_all({name: content})

    def drop_all(self, files):
        """`files` maps names to contents, or lists the pairs."""
        pairs = files.items() if isinstance(files, dict) else files
        self.page.locator("main h1, main h2").first.evaluate(DROP, [[name, list(content)] for name, content in pairs])

    def downloads(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return list(csv.DictReader(download.value.path().read_text("utf-8").splitlines()))

    def column(self, label):
        return self.page.locator(f'main td[data-label="{label}"]')

    def give_key(self, key):
        dialog = self.page.get_by_role("dialog")
        dialog.get_by_label("API key").fill(key)
        dialog.get_by_label("API key").press("Enter")

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def sees_charts(self, count):
        expect(self.page.locator("vdv-chart:not([aria-busy]):has(svg)")).to_have_count(count)

    def figure(self, name):
        return self.page.locator(".figures > div", has_text=name).locator("dd").first

    def prices(self, count):
        cells = self.page.locator(".results:not([aria-busy]) .price")
        expect(cells).to_have_count(count)
        return [float(text.replace(",", "").replace("−", "-").replace("–", "nan")) for text in cells.all_inner_texts()]
