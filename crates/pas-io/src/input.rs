//! The bytes of an input file, and the text they hold.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Error, Flaw};
use crate::limits;

/// The content of a file, with the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Input {
    name: String,
    bytes: Vec<u8>,
    folder: PathBuf,
}

impl Input {
    /// Content that is already in memory.
    pub fn new(name: impl Into<String>, content: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: content.into(), folder: PathBuf::new() }
    }

    /// Reads a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        // A pipe has no folder of its own.
        let folder = path.as_ref().parent().filter(|_| path.as_ref().is_file()).unwrap_or(Path::new(""));
        match File::open(&path) {
            Ok(file) => Ok(Self::from_reader(name, file)?.with_folder(folder)),
            Err(source) => Err(Error::Read { file: name, source }),
        }
    }

    /// Reads a stream to its end, or to the first byte past [`limits::FILE_BYTES`].
    pub fn from_reader(name: impl Into<String>, reader: impl Read) -> Result<Self, Error> {
        let (name, mut bytes) = (name.into(), Vec::new());
        match reader.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes) {
            Ok(_) => Ok(Self::new(name, bytes)),
            Err(source) => Err(Error::Read { file: name, source }),
        }
    }

    /// Sets the folder that paths inside it are relative to. That is the file's own after
    /// [`open`](Self::open), and otherwise the working directory.
    #[must_use]
    pub fn with_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), ..self }
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Decodes the content and gives it to `parse`, whose complaints get this file's name.
    pub(crate) fn parse<T>(&self, parse: impl FnOnce(&str) -> Result<T, Flaw>) -> Result<T, Error> {
        decode(&self.bytes).and_then(|text| parse(&text)).map_err(|flaw| flaw.in_file(&self.name))
    }
}

/// Text from UTF-8, UTF-16 or UTF-32, told apart as YAML 1.2 section 5.2 does.
///
/// Bytes of a legacy code page become U+FFFD. Every key and number is ASCII, so that is harmless in
/// a comment or a name, and an error with a line anywhere else.
fn decode(bytes: &[u8]) -> Result<String, Flaw> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(Flaw::new(format!("the file is over the limit of {} MiB", limits::FILE_BYTES >> 20)));
    }
    let text = match bytes {
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, _, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes)?,
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    // The parser would take a NUL for the end, and so lose the obstacles after it.
    if let Some(at) = text.find('\0') {
        let line = text[..at].matches('\n').count() + 1;
        return Err(Flaw::at(line, "found a NUL byte, so this is not a text file; save it as UTF-8"));
    }
    Ok(if text.is_ascii() { text.to_owned() } else { text.chars().filter_map(as_it_looks).collect() })
}

/// Text pasted from a web page holds characters that look like a space, or like nothing.
fn as_it_looks(c: char) -> Option<char> {
    match c {
        '\u{feff}' | '\u{200b}' => None,
        '\u{a0}' | '\u{2009}' | '\u{202f}' => Some(' '),
        _ => Some(c),
    }
}

fn units<const N: usize>(bytes: &[u8]) -> Result<&[[u8; N]], Flaw> {
    match bytes.as_chunks() {
        (units, []) => Ok(units),
        _ => Err(Flaw::new(format!("the file starts as UTF-{} but ends inside a character", 8 * N))),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Flaw> {
    let chars = char::decode_utf16(units(bytes)?.iter().copied().map(unit));
    Ok(chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Flaw> {
    let chars = units(bytes)?.iter().map(|&bytes| char::from_u32(unit(bytes)));
    Ok(chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}
