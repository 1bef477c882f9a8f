//! Runs the binary in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub struct Sandbox(tempfile::TempDir);

pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Leaves a file as a process would that was killed long ago.
    pub fn abandon(&self, name: &str) {
        self.write(name, "{");
        let file = fs::File::options().write(true).open(self.path(name));
        file.and_then(|file| file.set_modified(std::time::UNIX_EPOCH)).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_heurikit"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// The stdout of a call that has to succeed.
    pub fn ok(&self, arguments: &[&str]) -> String {
        let ran = self.run(arguments);
        assert_eq!(ran.status, Some(0), "{arguments:?}: {}", ran.stderr);
        ran.stdout
    }

    /// The JSON that a call prints when `--json` is added.
    pub fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.ok(&[arguments, &["--json"]].concat())).unwrap()
    }

    /// Asserts that a call exits with 2 and that its message holds each of `expected`.
    #[track_caller]
    pub fn refuses(&self, arguments: &[&str], expected: &[&str]) {
        let ran = self.run(arguments);
        assert_eq!(ran.status, Some(2), "{arguments:?}: {}", ran.stderr);
        for part in expected {
            assert!(ran.stderr.contains(part), "no `{part}` in: {}", ran.stderr);
        }
    }
}

/// The path of a bundled recipe.
pub fn config(name: &str) -> String {
    format!("{}/configs/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// The path of a file of the public data.
#[allow(dead_code)]
pub fn data(name: &str) -> String {
    let root =
        std::env::var("HEURIKIT_DATA").expect("HEURIKIT_DATA names the folder of public data");
    std::path::absolute(Path::new(&root).join(name)).unwrap().to_string_lossy().into_owned()
}
