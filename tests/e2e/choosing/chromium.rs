//! Headless Chromium, driven over a pipe by its DevTools protocol, so that keys and fingers are real.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::bench::browser::chromium;
use crate::sandbox::Sandbox;

pub struct Tab {
    process: Child,
    answers: BufReader<ChildStdout>,
    session: Option<Value>,
    calls: u64,
    is_phone: bool,
}

impl Tab {
    /// It saves files in the folder `saved` of the sandbox.
    pub fn new(sandbox: &Sandbox) -> Self {
        let chromium = chromium(sandbox);
        // The protocol is on descriptors 3 and 4.
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            r#"exec "$@" --remote-debugging-pipe 3<&0 4>&1 < /dev/null > /dev/null 2>&1"#,
            "sh",
        ]);
        shell.arg(chromium.get_program()).args(chromium.get_args());
        let mut process = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(process.stdout.take().unwrap());
        let mut tab = Self { process, answers, session: None, calls: 0, is_phone: false };
        let saving = json!({ "behavior": "allow", "downloadPath": sandbox.path("saved") });
        tab.call("Browser.setDownloadBehavior", saving);
        let target =
            tab.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached =
            tab.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        tab.session = Some(attached["sessionId"].take());
        tab.call("Runtime.enable", json!({}));
        tab
    }

    fn send(&mut self, method: &str, parameters: Value) -> std::io::Result<()> {
        self.calls += 1;
        let mut message = json!({ "id": self.calls, "method": method, "params": parameters });
        self.session.iter().for_each(|session| message["sessionId"] = session.clone());
        self.process.stdin.as_mut().unwrap().write_all(format!("{message}\0").as_bytes())
    }

    /// The answer to a call; null if it is refused. Any error in the page's script fails the test.
    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.send(method, parameters).unwrap();
        loop {
            let mut bytes = Vec::new();
            self.answers.read_until(0, &mut bytes).unwrap();
            bytes.pop().expect("chromium is on PATH, or in CHROMIUM");
            let mut answer: Value = serde_json::from_slice(&bytes).unwrap();
            assert_ne!(answer["method"], "Runtime.exceptionThrown", "{answer}");
            if answer["id"] == self.calls {
                return answer["result"].take();
            }
        }
    }

    /// The value of a `script`, in which `$` finds an element.
    pub fn value(&mut self, script: &str) -> Value {
        let script = format!("(($) => ({script}))((selector) => document.querySelector(selector))");
        let mut answer =
            self.call("Runtime.evaluate", json!({ "expression": script, "returnByValue": true }));
        assert!(answer["exceptionDetails"].is_null(), "{script}: {answer}");
        answer["result"]["value"].take()
    }

    pub fn text(&mut self, selector: &str) -> String {
        self.value(&format!("$({selector:?}).textContent")).as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn wait_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let began = Instant::now();
        while !is_done(self) {
            assert!(began.elapsed() < Duration::from_secs(60), "it never came to pass");
            std::thread::sleep(Duration::from_millis(30));
        }
    }

    fn load(&mut self, method: &str, parameters: Value) {
        self.value("window.isOld = true");
        self.call(method, parameters);
        self.wait_until(|tab| {
            tab.value("!window.isOld && document.readyState == 'complete'") == true
        });
    }

    /// Opens a `file` of the sandbox on a screen of that `width`; a narrow one is a phone's.
    pub fn open(&mut self, sandbox: &Sandbox, file: &str, width: u32) {
        self.is_phone = width < 500;
        let screen = json!({ "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": self.is_phone });
        self.call("Emulation.setDeviceMetricsOverride", screen);
        self.call("Emulation.setTouchEmulationEnabled", json!({ "enabled": self.is_phone }));
        self.load(
            "Page.navigate",
            json!({ "url": format!("file://{}", sandbox.path(file).display()) }),
        );
    }

    pub fn reload(&mut self) {
        self.load("Page.reload", json!({}));
    }

    /// Brings an element into view, and gives a point near its left edge.
    fn point(&mut self, selector: &str) -> Value {
        self.value(&format!(
            "($({selector:?}).scrollIntoView({{ block: 'center', inline: 'nearest' }}), \
            ((box) => ({{ x: box.x + Math.min(40, box.width / 2), y: box.y + box.height / 2 }}))($({selector:?}).getBoundingClientRect()))"
        ))
    }

    /// Clicks an element, or on a phone taps it.
    pub fn click(&mut self, selector: &str) {
        let mut event = self.point(selector);
        if self.is_phone {
            self.value("window.isClicked = addEventListener('click', () => (isClicked = true), { capture: true })");
            self.call(
                "Input.dispatchTouchEvent",
                json!({ "type": "touchStart", "touchPoints": [event] }),
            );
            self.call("Input.dispatchTouchEvent", json!({ "type": "touchEnd", "touchPoints": [] }));
            return self.wait_until(|tab| tab.value("window.isClicked") == true);
        }
        (event["button"], event["clickCount"]) = ("left".into(), 1.into());
        for kind in ["mousePressed", "mouseReleased"] {
            event["type"] = kind.into();
            self.call("Input.dispatchMouseEvent", event.clone());
        }
        self.call("Input.dispatchMouseEvent", json!({ "type": "mouseMoved", "x": 1, "y": 1 }));
    }

    /// Puts a finger on an element and moves it down, and gives how far the page has scrolled.
    pub fn swipe(&mut self, selector: &str) -> f64 {
        let (mut point, before) = (self.point(selector), self.value("scrollY"));
        for kind in ["touchStart"].into_iter().chain(["touchMove"; 8]) {
            self.call("Input.dispatchTouchEvent", json!({ "type": kind, "touchPoints": [point] }));
            point["y"] = (point["y"].as_f64().unwrap() + 15.0).into();
        }
        self.call("Input.dispatchTouchEvent", json!({ "type": "touchEnd", "touchPoints": [] }));
        before.as_f64().unwrap() - self.value("scrollY").as_f64().unwrap()
    }

    /// Presses a key that has a name, or else types the text.
    pub fn press(&mut self, key: &str) {
        let (code, text) = match key {
            "Tab" => (9, ""),
            "Enter" => (13, "\r"),
            " " => (32, " "),
            "End" => (35, ""),
            "Home" => (36, ""),
            "ArrowRight" => (39, ""),
            _ => return drop(self.call("Input.insertText", json!({ "text": key }))),
        };
        for kind in ["keyDown", "keyUp"] {
            let event =
                json!({ "type": kind, "key": key, "windowsVirtualKeyCode": code, "text": text });
            self.call("Input.dispatchKeyEvent", event);
        }
    }

    /// Presses Tab until such an element has the focus.
    pub fn tab_to(&mut self, selector: &str) {
        let is_there = |_| {
            self.press("Tab");
            self.value(&format!("document.activeElement.matches({selector:?})")) == true
        };
        assert!((0..120).any(is_there), "the keyboard does not reach {selector}");
    }

    /// Whether the top of an element is on the screen, with nothing over it.
    pub fn shows(&mut self, selector: &str) -> bool {
        self.value(&format!(
            "((box) => $({selector:?}).contains(document.elementFromPoint(box.x + box.width / 2, box.y + 8)))($({selector:?}).getBoundingClientRect())"
        )) == true
    }
}

impl Drop for Tab {
    fn drop(&mut self) {
        self.session = None;
        if self.send("Browser.close", json!({})).is_err() {
            let _ = self.process.kill();
        }
        let _ = std::io::copy(&mut self.answers, &mut std::io::sink());
        let _ = self.process.wait();
    }
}
