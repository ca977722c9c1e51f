"""Chromium and Firefox, and the viewer's page as a user sees it."""

import base64
import contextlib
import json
import shutil

import numpy as np

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
BROWSERS = {
    "Chromium": shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome"),
    "Firefox": shutil.which("firefox-esr") or shutil.which("firefox"),
}
_DARK = {"layout.css.prefers-color-scheme.content-override": 0}  # Firefox cannot be told so later

_PIXELS = """canvas => {
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return [canvas.height, canvas.width, btoa(Array.from(data, byte => String.fromCharCode(byte)).join(""))];
}"""
_CARDS = f"""cards => cards.map(card => [
    card.querySelector(".picture").ariaLabel,
    card.querySelector(".caption").innerText,
    ({_PIXELS})(card.querySelector(".pixels")),
])"""
_SETTINGS = "rows => JSON.stringify(rows.map(row => [...row.children].map(part => part.textContent)))"
_READY = """() => new Promise((done, fail) => {
    const look = () => (document.body.ariaBusy ? setTimeout(look, 5) : done());
    setTimeout(() => fail(new Error(document.getElementById("facts").textContent)), 20000);
    look();
})"""
_GO = """address => new Promise(done => {
    history.replaceState(null, "", "#");
    addEventListener("hashchange", () => done(), {once: true});
    location.hash = address;
})"""


@contextlib.contextmanager
def launched(name="Chromium"):
    from playwright.sync_api import sync_playwright  # which the tests on Windows go without

    with sync_playwright() as playwright:
        if name == "Firefox":  # the system's own, through WebDriver BiDi
            options = {"executable_path": BROWSERS[name], "firefox_user_prefs": _DARK}
            browser = playwright.firefox.launch(channel="moz-firefox", **options)
        else:
            browser = playwright.chromium.launch(executable_path=BROWSERS[name], args=QUIET)
        with contextlib.closing(browser):
            yield browser


def _array(height, width, text):
    return np.frombuffer(base64.b64decode(text), np.uint8).reshape(height, width, 4)


class Viewer:
    """A browser tab. `complaints` has its errors, its breaches of the policy, and its requests for other files."""

    def __init__(self, page):
        self.page, self.complaints, self._address = page, [], None
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: self.complaints.append(error.stack))
        page.on("console", lambda message: message.type == "error" and self.complaints.append(message.text))
        page.on("request", lambda request: request.url == self._address or self.complaints.append(request.url))

    def open(self, path):
        self._address = path.as_uri()
        self.page.goto(self._address)
        self.page.evaluate(_READY)
        return self

    def go(self, address):
        self.page.evaluate(_GO, address)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def text(self, selector):
        return " ".join(self.page.locator(selector).first.inner_text().split())

    def pixels(self, selector):
        return _array(*self.page.locator(selector).first.evaluate(_PIXELS))

    def cards(self, panel):
        """By title, each one's caption and pixels."""
        cards = self.page.locator(f"#{panel} .card").evaluate_all(_CARDS)
        return {title: (" ".join(caption.split()), _array(*pixels)) for title, caption, pixels in cards}

    def settings(self):
        """By name, each one's value and origin."""
        rows = json.loads(self.page.locator(".setting").evaluate_all(_SETTINGS))
        return {name: (value, origin) for name, value, origin in rows}
