//! The file of `--dot`. It is never an input, and it appears whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flatmc_report::Message;
use same_file::Handle;
use tempfile::NamedTempFile;

use crate::input::is_standard_stream;

pub(crate) struct PictureFile {
    path: PathBuf,
    /// A device or a pipe is written to, not replaced.
    special: bool,
}

impl PictureFile {
    /// Fails now if writing would fail after a long check.
    pub(crate) fn new(path: &Path, inputs: &[&Path]) -> Result<Self, Message> {
        if is_standard_stream(path) {
            return Err(Message::new("--dot needs a file, as the results go to standard output"));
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
                    "--dot would overwrite {}, which this command uses",
                    path.display()
                ));
                return Err(message.with_help("choose another name for the picture"));
            }
            file.draft().map_err(|error| file.failed(&error))?;
        }
        Ok(file)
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

    fn draft(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
        // Created like any other file, not private as temporary files are.
        tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))
    }

    fn failed(&self, error: &io::Error) -> Message {
        Message::new(format!("cannot write {}: {error}", self.path.display()))
    }
}
