#!/usr/bin/env python3
"""How soon the report of a large front opens in Chromium, and how soon it answers a brush.

A time runs until the frame after the change has been drawn. The page is served on localhost.
"""

import argparse
import json
import os
import queue
import statistics
import subprocess
import tempfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

RECIPE: str = """
problem = { type = "continuous", function = "dtlz2" }
algorithm = { type = "nsga3", archive = "unbounded" }
stop.evaluations = 70_000
"""

DRIVER: str = """<!DOCTYPE html><body><script type="module">
const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
const timed = async (work) => {
  const began = performance.now();
  await work();
  await drawn();
  return (performance.now() - began) / 1000;
};
const frame = Object.assign(document.createElement("iframe"), { src: "out/report.html", width: 1200, height: 1600 });
const open = () => new Promise((onload) => document.body.append(Object.assign(frame, { onload })));
const opened = await timed(open);
const find = (id) => frame.contentDocument.getElementById(id);
const point = (type, down) => {
  const box = find("front-parallel").getBoundingClientRect();
  const place = { clientX: box.left + 40, clientY: box.top + down, bubbles: true };
  find("front-parallel").dispatchEvent(new PointerEvent(type, place));
};
const brushes = [];
point("pointerdown", 270);
for (let down = 250; down > 40; down -= 20) brushes.push(await timed(() => point("pointermove", down)));
fetch("/", { method: "POST", body: JSON.stringify({ opened, brushes, status: find("front-status").textContent }) });
</script>"""

FLAGS: str = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1300,1700 --remote-debugging-port=0"
)
ANSWERS: queue.Queue[dict[str, Any]] = queue.Queue()


class Handler(SimpleHTTPRequestHandler):
    def do_POST(self) -> None:
        ANSWERS.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(204)
        self.end_headers()

    def log_message(self, format: str, *arguments: Any) -> None:
        pass


def visit(address: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [os.environ.get("CHROMIUM", "chromium"), *FLAGS.split(), f"--user-data-dir={profile}"]
        # Chromium refuses to start as root without this.
        command += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        with subprocess.Popen([*command, address], stderr=subprocess.DEVNULL) as browser:
            try:
                return ANSWERS.get(timeout=120)
            finally:
                browser.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="an optimised heurikit")
    program = parser.parse_args().program.resolve()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "front.toml").write_text(RECIPE)
        Path(folder, "index.html").write_text(DRIVER)
        subprocess.run([program, "run", "front.toml", "--out", "out", "--quiet"], cwd=folder, check=True)
        server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        visits = [visit(f"http://127.0.0.1:{server.server_port}/") for _ in range(3)]
        megabytes = Path(folder, "out/report.html").stat().st_size / 1e6
    brushes = [seconds for one in visits for seconds in one["brushes"]]
    print(f"{megabytes:.1f} MB; after the last brush: {visits[0]['status']}")
    print(f"opens in at most {max(one['opened'] for one in visits):.2f} s")
    print(f"a brush: median {statistics.median(brushes):.3f} s, at most {max(brushes):.3f} s")


if __name__ == "__main__":
    main()
