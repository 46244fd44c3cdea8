//! The file of `--dot` or `--html`. It is never an input, and it appears whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flatmc_report::Message;
use same_file::Handle;
use tempfile::NamedTempFile;

use crate::input::is_standard_stream;

pub(crate) struct OutputFile {
    path: PathBuf,
    /// A device or a pipe is written to, not replaced.
    special: bool,
}

impl OutputFile {
    /// Fails now if writing would fail after a long check.
    pub(crate) fn new(flag: &str, path: &Path, inputs: &[&Path]) -> Result<Self, Message> {
        if is_standard_stream(path) {
            let text = format!("{flag} needs a file, as the results go to standard output");
            return Err(Message::new(text));
        }
        let kind = fs::metadata(path).ok().map(|it| it.file_type());
        let special = kind.is_some_and(|it| !it.is_file() && !it.is_dir());
        // The target of a link is replaced, not the link.
        let resolved = fs::canonicalize(path).ok().filter(|_| !special);
        let file = Self { path: resolved.unwrap_or_else(|| path.to_owned()), special };
        if kind.is_some_and(|it| it.is_dir()) {
            return Err(file.failed(&io::ErrorKind::IsADirectory.into()));
        }
        if !special {
            let existing = Handle::from_path(path).ok();
            let open = |input: &&Path| match input {
                _ if is_standard_stream(input) => Handle::stdin().ok(),
                _ => {
                    Some(input).filter(|it| it.is_file()).and_then(|it| Handle::from_path(it).ok())
                }
            };
            let mut others = inputs.iter().filter_map(open).chain(Handle::stdout());
            if others.any(|other| Some(other) == existing) {
                let message = Message::new(format!(
                    "{flag} would overwrite {}, which this command uses",
                    path.display()
                ));
                return Err(message.with_help("choose another name for it"));
            }
            file.draft().map_err(|error| file.failed(&error))?;
        }
        Ok(file)
    }

    /// Whether writing the one would replace the other. Neither need exist yet.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        !self.special
            && self.path.file_name() == other.path.file_name()
            && same_file::is_same_file(self.folder(), other.folder()).unwrap_or(false)
    }

    pub(crate) fn write(&self, text: &str) -> Result<(), Message> {
        let replace = || {
            let mut draft = self.draft()?;
            draft.write_all(text.as_bytes())?;
            draft.persist(&self.path).map(drop).map_err(io::Error::from)
        };
        let written = if self.special { fs::write(&self.path, text) } else { replace() };
        written.map_err(|error| self.failed(&error))
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."))
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        // Created like any other file, not private as temporary files are.
        tempfile::Builder::new().make_in(self.folder(), |path| fs::File::create_new(path))
    }

    fn failed(&self, error: &io::Error) -> Message {
        Message::new(format!("cannot write {}: {error}", self.path.display()))
    }
}
