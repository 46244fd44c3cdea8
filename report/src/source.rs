//! Text that the user gave, and places in it.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use cltl_syntax::{Diagnostic, Span};
use counter_system::limits::FILE_BYTES;

use crate::{Error, Message};

/// A text, and the name by which messages call it. Clones share the text.
#[derive(Clone)]
pub struct Source(Arc<Named>);

struct Named {
    name: String,
    text: String,
}

impl Source {
    /// A text that is already in memory. The extension of `name` tells the format of a model.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self(Arc::new(Named { name: name.into(), text: text.into() }))
    }

    /// Reads a file, in any of the encodings that editors save.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = File::open(path).and_then(|file| read_bytes(&file, file.metadata()?.len()));
        Self::decode(path.display().to_string(), bytes)
    }

    /// Reads a stream to its end, as if it were a file.
    pub fn from_reader(name: impl Into<String>, reader: impl Read) -> Result<Self, Error> {
        Self::decode(name.into(), read_bytes(reader, 0))
    }

    fn decode(name: String, bytes: io::Result<Vec<u8>>) -> Result<Self, Error> {
        let failed = |kind, cause: &dyn Display| {
            Error::Read(kind, Message::new(format!("cannot read {name}: {cause}")))
        };
        let bytes = bytes.map_err(|error| failed(error.kind(), &error))?;
        let text = cltl_syntax::decode(bytes)
            .map_err(|error| failed(io::ErrorKind::InvalidData, &error))?;
        Ok(Self::new(name, text))
    }

    /// The name; of a file, its path.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// `message`, pointing at a part of the text.
    pub(crate) fn locate(&self, message: Message, span: Span) -> Message {
        message.at(self.name(), self.text(), Some(span))
    }

    pub(crate) fn message(&self, diagnostic: &Diagnostic<impl Display>) -> Message {
        let message =
            diagnostic.help().into_iter().fold(Message::new(diagnostic), Message::with_help);
        message.at(self.name(), self.text(), diagnostic.span())
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name()).finish_non_exhaustive()
    }
}

/// `size` is how many bytes are known to come.
fn read_bytes(reader: impl Read, size: u64) -> io::Result<Vec<u8>> {
    let too_large = || {
        let cause = format!("it is larger than the limit of {} MiB", FILE_BYTES >> 20);
        io::Error::new(io::ErrorKind::FileTooLarge, cause)
    };
    let size =
        usize::try_from(size).ok().filter(|&size| size <= FILE_BYTES).ok_or_else(too_large)?;
    let (mut bytes, mut reader) = (Vec::new(), reader.take(FILE_BYTES as u64));
    bytes.try_reserve_exact(size)?;
    reader.read_to_end(&mut bytes)?;
    let has_more = bytes.len() == FILE_BYTES && reader.into_inner().read(&mut [0])? > 0;
    if has_more { Err(too_large()) } else { Ok(bytes) }
}
