//! From the bytes of a file, as any editor saved it, to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// Why a file is no text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodingError {
    /// The file is marked as one encoding and breaks its rules.
    #[error("the file starts as {0} but is not valid {0}; save it again as UTF-8")]
    Malformed(&'static str),
    /// The file holds NUL characters.
    #[error("the file is binary, or in an encoding such as UTF-32; save it as UTF-8 text")]
    Binary,
}

/// An encoding other than Unicode's and Latin-1, as the declaration of an XML file names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeclaredEncoding(&'static Encoding);

impl DeclaredEncoding {
    /// The one in the `<?xml … ?>` at the start of `file`. The error is a name that is not known.
    pub fn of(file: &[u8]) -> Result<Option<Self>, String> {
        let Some(label) = declared_label(file) else { return Ok(None) };
        let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or(label)?;
        let is_other = encoding.output_encoding() != UTF_8 && encoding != WINDOWS_1252;
        Ok(is_other.then_some(Self(encoding)))
    }

    /// What becomes of `text` if it is saved in this encoding and then read as Latin-1.
    pub fn misread_as_latin1(self, text: &str) -> String {
        let mut misread = String::new();
        for character in text.split_inclusive(|_| true) {
            match self.0.encode(character) {
                // The file had it as a character reference, which is read alike in any encoding.
                (_, _, true) => misread.push_str(character),
                (bytes, ..) => {
                    misread.push_str(&WINDOWS_1252.decode_without_bom_handling(&bytes).0)
                }
            }
        }
        misread
    }
}

fn declared_label(file: &[u8]) -> Option<&str> {
    let rest = file.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(&rest[..rest.iter().position(|&byte| byte == b'>')?]).ok()?;
    let value = declaration.split_once("encoding")?.1.trim_start().strip_prefix('=')?;
    value.split(['"', '\'']).nth(1)
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark. Anything else is read in the encoding that
/// it [declares](DeclaredEncoding), or else as Latin-1 (Windows-1252). Every line of the result ends in a line feed alone.
pub fn decode(bytes: Vec<u8>) -> Result<String, EncodingError> {
    let marked = Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes).map(|it| (it, 0)));
    let mut text = match marked {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or(EncodingError::Malformed(if encoding == UTF_8 { "UTF-8" } else { "UTF-16" }))?
            .into_owned(),
        // Valid UTF-8 is hardly ever anything else, and editors convert a file without mending its
        // declaration.
        None => String::from_utf8(bytes).unwrap_or_else(|error| decode_legacy(error.as_bytes())),
    };
    if text.contains('\0') {
        return Err(EncodingError::Binary);
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // Files joined with `cat` keep their marks, and DOS editors end a file with Ctrl-Z.
    if text.contains('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').replace("\n\u{feff}", "\n");
    }
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(text)
}

fn decode_legacy(bytes: &[u8]) -> String {
    let declared = DeclaredEncoding::of(bytes).ok().flatten();
    let encoding = declared.map_or(WINDOWS_1252, |declared| declared.0);
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0).into_owned()
}

/// Operators and line ends are ASCII, so UTF-16 shows in where its zero bytes fall.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |from| bytes.iter().take(4096).skip(from).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let enough = even.max(odd) * 8 > bytes.len().min(4096);
    enough.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// The composed (NFC) spelling of a name, so that names which look the same are the same.
pub fn canonical_name(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}
