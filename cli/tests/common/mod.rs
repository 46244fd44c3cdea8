//! Running the binary in a scratch folder that holds the examples.
#![allow(dead_code, reason = "each test file uses a part")]

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_flatmc");

pub(crate) fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// No command of a test takes nearly this long, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(300);

pub(crate) fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < PATIENCE / 10, "never: {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Waits for a child to end and to close its output. One that does not is killed, and fails the test.
pub(crate) fn finish(child: Child) -> Output {
    let (id, (sender, ended)) = (child.id().to_string(), std::sync::mpsc::channel());
    std::thread::spawn(move || sender.send(child.wait_with_output()));
    let Ok(output) = ended.recv_timeout(PATIENCE) else {
        let killed = Command::new("bash").args(["-c", "kill -s KILL $0", &id]).status();
        panic!("a command did not end; killing it gave {killed:?}");
    };
    output.unwrap()
}

pub(crate) struct Folder(TempDir);

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) code: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Ran {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = finish(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { code: output.status.code().unwrap(), out, err }
    }

    pub(crate) fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// One field of each JSON line.
    pub(crate) fn field(&self, name: &str) -> Vec<String> {
        self.json().iter().map(|it| it[name].as_str().unwrap().to_owned()).collect()
    }
}

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        std::fs::create_dir(folder.path("examples")).unwrap();
        for entry in root().join("examples").read_dir().unwrap().map(Result::unwrap) {
            std::fs::copy(entry.path(), folder.path("examples").join(entry.file_name())).unwrap();
        }
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell in the folder, with the binary on its PATH.
    pub(crate) fn shell(&self, line: &str) -> Command {
        let path = std::env::var("PATH").unwrap();
        let mut command = Command::new("bash");
        command.env("PATH", format!("{}:{path}", Path::new(BINARY).parent().unwrap().display()));
        command
            .args(["-o", "pipefail", "-c", line])
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command
    }

    pub(crate) fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.shell(line))
    }

    /// Whether a program is installed. In CI, all that the tests use must be.
    pub(crate) fn has(&self, program: &str) -> bool {
        let found = self.run(&format!("command -v {program}")).code == 0;
        assert!(found || std::env::var_os("FLATMC_ALL_SOLVERS").is_none(), "{program} is missing");
        found
    }
}
