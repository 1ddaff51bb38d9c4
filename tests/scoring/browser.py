"""Headless Chromium, driven by its DevTools protocol over two pipes. It opens only local files."""

import json
import os
import subprocess
from itertools import count

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--remote-debugging-pipe",
]
# What the scripts of `Browser.ask` can use.
HELPERS = """
const all = selector => [...document.querySelectorAll(selector)];
const texts = selector => all(selector).map(node => node.textContent);
const find = (selector, text) => all(selector).find(node => node.textContent.startsWith(text));
const frame = () => new Promise(requestAnimationFrame);
"""
ARRIVALS = ("Page.frameNavigated", "Page.navigatedWithinDocument")
KEY_CODES = {"ArrowLeft": 37, "ArrowRight": 39}


class Browser:
    def __init__(self, program, profile):
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # its sandbox is for other users
        # Chromium reads from descriptor 3 and writes to 4.
        redirect = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        command = [*redirect, program, *FLAGS, *as_root, f"--user-data-dir={profile}"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._numbers, self._unread, self._session, self.errors = count(1), b"", {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        self.call("Page.enable")
        self.call("Runtime.enable")

    def close(self):
        self._process.terminate()
        self._process.communicate()

    def call(self, method, **parameters):
        number = next(self._numbers)
        message = {"id": number, "method": method, "params": parameters, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        reply = self._await(lambda message: message.get("id") == number)
        assert "error" not in reply, reply
        return reply["result"]

    def _await(self, fits):
        while True:
            while b"\0" not in self._unread:
                more = self._process.stdout.read1()
                assert more, "Chromium has ended"
                self._unread += more
            text, _, self._unread = self._unread.partition(b"\0")
            if (message := json.loads(text)).get("method") == "Runtime.exceptionThrown":
                self.errors.append(message["params"])
            if fits(message):
                return message

    def open(self, page, width=1280, height=900, fragment=""):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Page.navigate", url=page.as_uri() + fragment)
        self.loaded()

    def loaded(self):
        self.ask("document.readyState === 'complete' || await new Promise(done => onload = done)")

    def ask(self, expression):
        """The value of some JavaScript, once the page has had time to react to earlier steps."""
        script = f"(async () => {{{HELPERS} await frame(); await frame(); return {expression}}})()"
        reply = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def click(self, selector, text=""):
        """Click, with the mouse, the first such element that begins with the text."""
        node = f"find({json.dumps(selector)}, {json.dumps(text)})"
        self.ask(f"{node}.scrollIntoView({{block: 'center'}})")
        box = self.ask(f"{node}.getBoundingClientRect().toJSON()")
        place = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        for step in "mousePressed", "mouseReleased":
            self.call("Input.dispatchMouseEvent", type=step, button="left", clickCount=1, **place)

    def choose(self, name, value):
        """Set a field of the form, as picking or typing would."""
        field = f"all('[name={name}]')[0]"
        event = "new Event('input', {bubbles: true})"
        self.ask(f"({field}.value = {json.dumps(value)}, {field}.dispatchEvent({event}))")

    def press(self, key):
        for step in "rawKeyDown", "keyUp":
            code = KEY_CODES[key]
            self.call("Input.dispatchKeyEvent", type=step, key=key, windowsVirtualKeyCode=code)

    def back(self):
        history = self.call("Page.getNavigationHistory")
        entry = history["entries"][history["currentIndex"] - 1]
        self.call("Page.navigateToHistoryEntry", entryId=entry["id"])
        self._await(lambda message: message.get("method") in ARRIVALS)
        self.loaded()
