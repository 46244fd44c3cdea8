//! Text that the user gave, and places in it.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use cltl_syntax::Diagnostic;
use counter_system::limits::FILE_BYTES;

use crate::render::Message;

#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
}

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Standard input can be read only once.
pub(crate) fn check_distinct<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<(), Message> {
    match paths.into_iter().filter(|path| is_standard_stream(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(Message::new("only one input can come from standard input")
            .with_help("give the other as a file")),
    }
}

impl Source {
    pub(crate) fn read(path: &Path) -> Result<Self, Message> {
        let name = if is_standard_stream(path) {
            "<stdin>".to_owned()
        } else {
            path.display().to_string()
        };
        let failed = |cause: &dyn Display| Message::new(format!("cannot read {name}: {cause}"));
        let bytes = read_bytes(path).map_err(|error| failed(&error))?;
        let text = cltl_syntax::decode(bytes).map_err(|error| failed(&error))?;
        Ok(Self { name, text })
    }

    pub(crate) fn message(&self, diagnostic: &Diagnostic<impl Display>) -> Message {
        let message =
            diagnostic.help().into_iter().fold(Message::new(diagnostic), Message::with_help);
        message.at(&self.name, &self.text, diagnostic.span())
    }
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let too_large =
        || io::Error::other(format!("it is larger than the limit of {} MiB", FILE_BYTES >> 20));
    let (reader, size): (Box<dyn Read>, _) = if is_standard_stream(path) {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path)?;
        let size = usize::try_from(file.metadata()?.len()).ok().filter(|&size| size <= FILE_BYTES);
        (Box::new(file), size.ok_or_else(too_large)?)
    };
    let (mut bytes, mut reader) = (Vec::new(), reader.take(FILE_BYTES as u64));
    bytes.try_reserve_exact(size)?;
    reader.read_to_end(&mut bytes)?;
    let has_more = bytes.len() == FILE_BYTES && reader.into_inner().read(&mut [0])? > 0;
    if has_more { Err(too_large()) } else { Ok(bytes) }
}
