#!/usr/bin/env python3
"""How soon the report of a large front opens in Chromium, and how soon it answers a brush or a key.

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
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

RECIPES: dict[str, str] = {
    "vectors": """
        problem = { type = "continuous", function = "dtlz2" }
        algorithm = { type = "nsga3", archive = "unbounded" }
        stop.evaluations = 70_000
    """,
    "tours": """
        problem = { type = "tsp", generate = { cities = 100, objectives = 3 } }
        stop.evaluations = 12_000_000
        algorithm.type = "phases"
        algorithm.archive = "unbounded"
        algorithm.phases = [
            { share = 0.2, algorithm = { type = "weighted_sums", sums = 100, improve = "descent" } },
            { algorithm = "pareto_local_search" },
        ]
    """,
}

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
const keys = [];
const press = () => find("front-scatter").dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
for (let count = 0; count < 10; count++) keys.push(await timed(press));
point("pointerdown", 280);
for (let down = 250; down > 60; down -= 20) brushes.push(await timed(() => point("pointermove", down)));
const status = find("front-status").textContent;
fetch("/", { method: "POST", body: JSON.stringify({ opened, brushes, keys, status }) });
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


def measure(program: Path, name: str, recipe: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "front.toml").write_text(recipe)
        Path(folder, "index.html").write_text(DRIVER)
        subprocess.run([program, "run", "front.toml", "--out", "out", "--quiet"], cwd=folder, check=True)
        began = time.perf_counter()
        subprocess.run([program, "report", "out"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        written = time.perf_counter() - began
        server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        visits = [visit(f"http://127.0.0.1:{server.server_port}/") for _ in range(3)]
        megabytes = Path(folder, "out/report.html").stat().st_size / 1e6
    print(f"{name}: {megabytes:.1f} MB, written in {written:.2f} s; after the last brush: {visits[0]['status']}")
    print(f"  opens in at most {max(one['opened'] for one in visits):.2f} s")
    for action in ["brushes", "keys"]:
        times = [seconds for one in visits for seconds in one[action]]
        print(f"  {action}: median {statistics.median(times):.3f} s, at most {max(times):.3f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="an optimised heurikit")
    program = parser.parse_args().program.resolve()
    for name, recipe in RECIPES.items():
        measure(program, name, recipe)


if __name__ == "__main__":
    main()
